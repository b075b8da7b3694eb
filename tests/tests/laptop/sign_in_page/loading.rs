use super::*;

#[test]
fn a_slow_page_says_that_it_is_loading_and_f5_asks_for_it_again() {
    let laptop = Laptop::with_tray();
    let desktop = &laptop.desktop;
    let dev = with_web_app(&laptop, "dev", |_| {});
    for reply in [Fault::Hang, Fault::Status(502), Fault::Hang] {
        dev.server.fail_once(Endpoint::Page, reply);
    }
    let title = title_on(&dev.server);
    let (loading, loaded) = (format!("{title}.*loading"), format!("{title}[^l]*sign in"));
    on_page(&dev, &[], "", || {
        for (pages, title) in [(1, &loading), (2, &loaded), (3, &loading)] {
            wait_for_pages(&dev, pages);
            assert_eq!(dev.server.requests_to(Endpoint::Page).len(), pages);
            let window = desktop.wait_for_window(title).unwrap();
            desktop.focus(&window).unwrap();
            desktop.press("F5").unwrap();
        }
        pass_provider(&laptop);
    })
    .succeeds();
}
