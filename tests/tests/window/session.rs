use std::os::unix::fs::PermissionsExt;

use roomkey_protocol::internal::{State, words};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::programs::{wait_for, wait_until};
use roomkey_tests::webdriver::{Page, key};

use crate::app::App;

#[test]
fn a_token_is_copied_in_every_form_and_a_refresh_that_would_break_it_asks_first() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);

    page.shows_in("#good-until", "No copy in use");
    page.click("Refresh now");
    page.shows_in("#toast", "Token refreshed");
    assert_eq!(server.counters().refreshes, 1);

    let token = app.copied(|page| page.click("Copy token"));
    assert!(server.is_live(&token));
    let promised = app.profile("dev", |_| true).token.unwrap().promised_until;
    page.shows_in("#good-until", &words::clock_time(promised.unwrap()));

    for (label, start) in [
        ("Copy as header", "X-Authorization: "),
        ("Copy as curl", "curl "),
        ("Copy as PowerShell", "Invoke-RestMethod "),
    ] {
        let text = app.copied(|page| {
            page.click("Copy in another form");
            page.click(label);
        });
        assert!(text.starts_with(start) && text.contains(&token), "{text}");
    }

    page.click("Refresh now");
    page.shows_in("dialog", "Copied tokens will stop working");
    page.click("Cancel");
    page.lacks("dialog");
    assert!(server.is_live(&token));

    app.desktop.tray().unwrap().click("Refresh now").unwrap();
    page.click("Refresh anyway");
    page.shows_in("#good-until", "No copy in use");
    assert!(!server.is_live(&token));

    page.click("Token claims");
    page.shows_in("#claims", "AutomationAnywhere");
    page.click("Show all");
    page.shows_in("#activity", "Signed in");
    app.assert_page_got_no_secret(&[]);
}

#[test]
fn the_page_follows_a_pause_an_outage_and_a_sign_out() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);

    page.click("Pause");
    page.shows_in("#state", "Paused");
    app.profile("dev", |view| view.state == State::Paused);
    page.click("Resume");
    page.shows_in("#state", "Signed in");

    server.stop();
    page.click("Refresh now");
    page.shows_in("#state", "Reconnecting");
    let problem = app.profile("dev", |view| view.problem.is_some()).problem;
    page.shows_in(".notice", &problem.unwrap().cause);
    app.assert_accessible();
    server.restart().unwrap();
    page.shows_in("#state", "Signed in");

    page.click("Sign out");
    page.shows_in("dialog", "Sign out of dev?");
    page.click("Sign out");
    page.shows_in("#state", "You are signed out");
    assert_eq!(server.counters().logouts, 1);
    assert_eq!(page.value("url"), server.url());
}

#[test]
fn the_keyboard_alone_copies_moves_between_pages_and_quits() {
    let app = App::signed_in();
    let page = &app.page;

    let token = app.copied(|page| page.press(&[key::CONTROL, key::SHIFT, 'c']));
    assert!(app.server.is_live(&token));

    wait_until("Tab to reach the copy menu", || {
        page.press(&[key::TAB]);
        page.run("return document.activeElement.ariaLabel") == "Copy in another form"
    });
    let curl = app.copied(|page| {
        page.press(&[key::ENTER]);
        page.text("[role=menu]");
        page.press(&[key::DOWN]);
        page.press(&[key::ENTER]);
    });
    assert!(curl.starts_with("curl "), "{curl}");

    page.press(&[key::CONTROL, '2']);
    page.text("#roles");
    assert_eq!(page.text(":focus"), "Access");
    page.press(&[key::CONTROL, 'f']);
    page.wait_until("return document.activeElement.id === 'search'");
    page.press(&[key::CONTROL, ',']);
    page.shows_in("h1", "Settings");

    let window = app.desktop.wait_for_window("Roomkey").unwrap();
    app.desktop.focus(&window).unwrap();
    app.desktop.press("ctrl+q").unwrap();
    wait_until("the app to quit", || !app.home.has_keeper());
}

#[test]
fn links_open_in_the_browser_and_closing_the_window_leaves_the_tray() {
    let desktop = Desktop::start().unwrap();
    let mut home = desktop.scratch_home();
    let (opener, opened) = (
        desktop.home().join("xdg-open"),
        desktop.home().join("opened"),
    );
    std::fs::write(&opener, "#!/bin/sh\necho \"$1\" > \"$HOME/opened\"\n").unwrap();
    std::fs::set_permissions(&opener, PermissionsExt::from_mode(0o755)).unwrap();
    let path = std::env::var("PATH").unwrap();
    home.set("PATH", format!("{}:{path}", desktop.home().display()));
    let page = Page::open(&desktop, &home, &["--demo"]);

    page.click("Open Swagger");
    let address = wait_for("the browser", || {
        std::fs::read_to_string(&opened)
            .ok()
            .filter(|text| text.ends_with('\n'))
    });
    let server = address.strip_suffix("/swagger/\n").expect(&address);
    page.shows_in("header", server);

    page.click(roomkey_simulator::USER);
    wait_until("the browser to get the front page", || {
        std::fs::read_to_string(&opened).unwrap() == format!("{server}/\n")
    });
    page.click("Settings");
    page.click("Open folder");
    wait_until("the file manager to get the log folder", || {
        let folder = std::fs::read_to_string(&opened).unwrap();
        folder.ends_with("/logs\n") && std::path::Path::new(folder.trim_end()).is_dir()
    });

    desktop
        .focus(&desktop.wait_for_window("Roomkey").unwrap())
        .unwrap();
    desktop.press("ctrl+w").unwrap();
    wait_until("the window to close", || {
        desktop.window("Roomkey").is_none()
    });
    desktop
        .tray()
        .unwrap()
        .wait_for_label("Copy token")
        .unwrap();
}

#[test]
fn the_demo_says_what_it_is_and_its_switch_causes_an_outage() {
    let app = App::on(Parts::ALL, &["--demo"]);
    let page = &app.page;
    page.shows("This Control Room is simulated");
    page.shows_in("#state", "Signed in");
    app.assert_accessible();

    page.click("Simulate an outage");
    page.shows_in("#state", "Reconnecting");
    app.desktop.wait_for_notification("dev").unwrap();
    app.desktop.close_notifications().unwrap();
    page.click("Simulate an outage");
    page.shows_in("#state", "Signed in");
}
