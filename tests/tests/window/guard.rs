//! The guard, a tool's key and the log, from the window.

use roomkey_protocol::internal::Command;
use roomkey_simulator::{AUDIT_PATH, ECHO_PATH, SAMPLE_PATH};
use roomkey_tests::http;
use roomkey_tests::programs::wait_for;

use crate::app::App;

#[test]
fn a_production_profile_is_guarded_given_a_key_lifted_and_read_back() {
    let app = App::signed_in();
    let page = &app.page;
    page.click("Profile");
    page.click("Production");
    page.shows_in("dialog", "Guard dev too?");
    app.assert_accessible();
    page.click("Turn on the guard");
    page.shows_in("#guard", "can only read");
    app.assert_accessible();
    page.click("Session");
    assert!(
        app.server
            .is_live(&app.copied(|page| page.click("Copy token")))
    );
    app.assert_accessible();

    page.click("Gateway");
    page.click("Turn on the gateway");
    let url = page.text("#gateway-url");
    page.fill("key-name", "two words");
    page.click("Add and copy");
    page.shows_in("#key-name-note", "letters, digits");
    page.fill("key-name", "reports");
    let reader = app.copied(|page| page.click("Add and copy"));
    page.shows("Read-only · expires");
    page.fill("key-name", "deployer");
    page.click("Read-only");
    let writer = app.copied(|page| page.click("Add and copy"));
    let call = |path, key| http::status(&url, path, key).unwrap();
    assert_eq!(
        [call(SAMPLE_PATH, &reader), call(ECHO_PATH, &writer)],
        [200, 403]
    );
    page.shows("last used");
    app.assert_accessible();

    page.click("Allow changes for 15 minutes");
    page.shows_in("#guard", "for another 14m 5");
    assert_eq!(
        [call(ECHO_PATH, &reader), call(ECHO_PATH, &writer)],
        [403, 200]
    );
    assert_eq!(call(AUDIT_PATH, &reader), 403);
    page.click("Remove reports");
    page.click("Remove key");
    page.shows_in("#toast", "Key removed");
    assert_eq!(call(SAMPLE_PATH, &reader), 401);

    page.click("Log");
    for words in [
        "deployer",
        "Changes allowed until",
        "may only read",
        "you lack a right",
    ] {
        page.shows_in("#log", words);
    }
    app.assert_accessible();
    page.click("Block changes now");
    page.shows_in("#log", "Changes blocked again");
    assert_eq!(call(ECHO_PATH, &writer), 403);
    app.assert_page_got_no_secret(&[&reader, &writer]);
}

#[test]
fn a_command_that_would_open_the_guard_waits_for_a_click_in_the_window() {
    let app = App::signed_in();
    let page = &app.page;
    app.home
        .run(&["profile", "set", "dev", "--guard", "on"])
        .succeeds();
    let start = |words: &[&str]| app.desktop.spawn(&mut app.home.roomkey(words)).unwrap();

    let mut asking = start(&["allow-changes", "--for", "90m"]);
    page.shows_in("dialog", "Allow changes to dev for 1 hour 30 minutes?");
    app.assert_accessible();
    app.home.run(&["allow-changes"]).exits(1).says("already");
    let id = wait_for("the request", || app.home.snapshot().guard_request).id;
    app.home
        .ask(Command::AnswerGuardRequest { id, agreed: true })
        .unwrap();
    assert_eq!(asking.wait().unwrap().code(), Some(1));
    page.lacks("dialog");

    let mut asking = start(&["allow-changes"]);
    page.shows_in("dialog", "15 minutes");
    asking.signal(rustix::process::Signal::KILL);
    page.lacks("dialog");
    app.home.run(&["token"]).exits(1);

    let mut asking = start(&["allow-changes"]);
    page.shows_in("dialog", "15 minutes");
    page.click("Allow changes");
    assert!(asking.wait().unwrap().success());
    app.home.token();

    let mut asking = start(&["profile", "set", "dev", "--guard", "off"]);
    page.click("Turn it off");
    assert!(asking.wait().unwrap().success());
    page.lacks("#guard");
}
