use roomkey_simulator::{PASSWORD, USER};

use crate::app::App;
use crate::etc::Etc;

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn the_window_offers_the_companys_addresses_and_shows_what_is_managed() {
    let (etc, app) = (Etc::new(), App::first_run());
    let (page, url) = (&app.page, app.server.url());
    page.shows("Sign in to Control Room");
    let policy = format!(
        "servers = [{url:?}, 'corp-dev.my.automationanywhere.digital']
         guarded_servers = [{url:?}]
         gateway = false
         sharing = false
         saved_passwords = false"
    );
    etc.change_policy(&app.home, &policy);
    page.click("Browser");
    page.shows("Sharing is off, managed by your company");
    app.assert_accessible();
    page.click("Password");
    page.click(&url);
    assert_eq!(page.value("url"), url);
    page.shows("Not saved, managed by your company");
    app.assert_accessible();
    page.sign_in(&url, USER, PASSWORD);

    page.click("Profile");
    page.shows("On, managed by your company");
    page.lacks("[aria-label=Guard][role=switch]");
    app.assert_accessible();
    page.click("Allow changes for 15 minutes");
    app.profile("default", |it| it.changes_allowed_until.is_some());
    assert!(app.server.is_live(&app.home.token()));
    page.click("Gateway");
    page.shows("The gateway is off, managed by your company");
    app.assert_accessible();

    page.click("Session");
    etc.change_policy(&app.home, "allowed_servers = ['cr.test']");
    page.shows("does not allow Roomkey to reach");
    app.assert_accessible();
    let tray = app.desktop.tray().unwrap();
    tray.wait_for_label("Not allowed").unwrap();
    etc.change_policy(&app.home, "allowed_servers = ['*.test']");
    page.shows("has no whole server address as its item 1");
    app.assert_accessible();
}
