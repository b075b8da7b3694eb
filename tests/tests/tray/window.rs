//! The window as the shell makes it. What the page does inside is tested in `tests/window`.

use anyhow::Result;
use roomkey_protocol::internal::Theme;
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::wait_until;
use roomkey_tests::webdriver::Page;

use crate::app::{App, LONG};

#[test]
fn there_is_a_web_process_only_while_the_window_is_open() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    let tray = app.tray()?;
    tray.wait_for_label("Signed in until")?;
    assert_eq!(app.desktop.processes_named("WebKit"), [0; 0]);

    for by_icon in [true, false] {
        if by_icon {
            tray.activate()?;
        } else {
            tray.click("Open")?;
        }
        let window = app.wait_for_page()?;
        assert_eq!(app.web_processes(), 1);
        app.desktop.close(&window)?;
        wait_until("the web process to end", || app.web_processes() == 0);
    }
    assert_eq!(app.call_with(&app.home.token())?, 200);
    Ok(())
}

#[test]
fn a_dark_window_never_flashes_white_as_it_opens() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    app.change_settings(|settings| settings.theme = Theme::Dark)?;
    // The tray hears of a change up to 40 ms later, which is sooner than a hand could click.
    std::thread::sleep(std::time::Duration::from_millis(500));
    app.tray()?.click("Open")?;
    std::thread::scope(|scope| {
        let page = scope.spawn(|| app.wait_for_page());
        while !page.is_finished() {
            let pixels = app.desktop.middle_of_screen()?;
            let light = pixels.iter().filter(|&&rgb| rgb & 0xc0c0c0 == 0xc0c0c0);
            assert!(light.count() < pixels.len() / 4);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        page.join().unwrap().map(drop)
    })
}

#[test]
fn a_click_in_the_tray_leads_an_open_window_to_the_confirmation() -> Result<()> {
    let app = App::prepare(Parts::ALL, LONG)?;
    let page = Page::open(&app.desktop, &app.home, &[]);
    app.sign_in("dev");
    let token = app.home.token();
    page.click("Settings");

    app.tray()?.click("Refresh now…")?;
    page.shows_in("dialog[open]", "stop working");
    assert!(app.server.is_live(&token));
    Ok(())
}
