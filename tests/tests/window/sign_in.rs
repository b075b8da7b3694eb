use std::collections::HashSet;
use std::time::Duration;

use roomkey_protocol::internal::{Command, Method, SavedSecret, State};
use roomkey_simulator::{
    API_KEY, Certificate, Endpoint, Fault, PASSWORD, ServerAge, Simulator, Switches, USER,
};
use roomkey_tests::desktop::Desktop;
use roomkey_tests::host::Host;
use roomkey_tests::network::{self, Portal, Scripts, StandIn};
use roomkey_tests::webdriver::{Page, key};

use crate::app::App;

const WRONG_KEY: &str = "NotTheApiKey0123456789abcdefghijklmnopqr";

#[test]
fn each_failure_of_a_first_sign_in_has_its_own_words_and_the_form_keeps_what_was_typed() {
    let app = App::first_run();
    let (page, server) = (&app.page, &app.server);
    assert_eq!(page.run("return document.activeElement.id"), "url");
    page.shows("may sign you out of Control Room in your browser");
    page.click("API key");
    page.click("Where do I get an API key?");
    page.shows("Generate API-Key");

    let pasted = format!("{}/#/login?next=/index", server.url());
    let mut messages = HashSet::new();
    let mut fails = |url: &str, secret: &str, place: &str| {
        page.sign_in(url, USER, secret);
        messages.insert(page.text(place));
        assert_eq!(
            ["url", "user", "secret"].map(|id| page.value(id)),
            [url, USER, secret]
        );
        app.assert_accessible();
    };
    fails("ftp://127.0.0.1", API_KEY, "#url-note");
    server.stop();
    fails(&pasted, API_KEY, "#sign-in-failure");
    server.restart().unwrap();
    fails(&pasted, WRONG_KEY, "#secret-note");
    assert_eq!(messages.len(), 3, "{messages:?}");
    assert_eq!(page.run("return document.activeElement.id"), "secret");

    // Enter, Enter, Enter must not be the three failures that disable the account.
    page.press(&[key::ENTER]);
    page.shows_in("dialog", "Send the same API key again?");
    page.press(&[key::ENTER]);
    page.lacks("dialog");
    assert_eq!(server.counters().failed_sign_ins, 1);

    page.sign_in(&pasted, USER, API_KEY);
    page.shows_in("#state", "Signed in");
    let view = app.profile("default", |view| view.state == State::Active);
    assert_eq!(view.profile.url, server.url());
    assert_eq!(view.saved_secret, SavedSecret::Usable);
    app.assert_page_got_no_secret(&[WRONG_KEY]);
}

#[test]
fn a_password_with_a_one_time_code_and_a_pasted_token_both_sign_in() {
    let app = App::first_run();
    let (page, server) = (&app.page, &app.server);
    server.switch(|switches| switches.age = ServerAge::V1Only);
    server.edit_user(USER, |user| user.one_time_code = Some(123_456));

    page.click("Password");
    page.sign_in(&server.url(), USER, PASSWORD);
    page.fill("code", "123456");
    page.click("Sign in");
    page.shows_in("#state", "Signed in");
    let view = app.profile("default", |view| view.profile.method == Method::Password);
    assert_eq!(view.saved_secret, SavedSecret::None);

    page.click("Profile");
    page.click("Change…");
    page.click("Pasted token");
    page.shows("expect the browser it came from to be signed out");
    page.fill("secret", &format!("\"{}\"", server.browser_sign_in(USER)));
    page.click("Sign in");
    page.shows_in("#state", "Signed in");
    app.profile("default", |view| view.profile.method == Method::Token);
    assert!(server.is_live(&app.home.token()));
    app.assert_page_got_no_secret(&[]);
}

#[test]
fn a_sign_in_that_ends_late_leaves_the_user_on_the_page_they_went_to() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    app.home.run(&["logout"]).succeeds();
    server.fail_once(Endpoint::SignIn, Fault::DelayReply(Duration::from_secs(3)));
    page.fill("secret", API_KEY);
    page.click("Sign in");
    page.click("Settings");
    page.shows_in("#toast", "Signed in as");
    assert_eq!(page.text("h1"), "Settings");
}

#[test]
fn a_certificate_is_trusted_only_after_its_fingerprint_was_shown() {
    let app = App::first_run();
    let page = &app.page;
    let first = Certificate::self_signed();
    let server = Simulator::start_tls(Switches::default(), &first).unwrap();
    let shown = || page.text(".notice code").replace(':', "").to_lowercase();

    page.sign_in(&server.url(), USER, API_KEY);
    assert_eq!(shown(), first.fingerprint());
    assert_eq!(server.counters().requests, 0);
    app.assert_accessible();
    page.click("Trust this certificate");
    page.shows_in("#state", "Signed in");

    let second = Certificate::self_signed();
    server.set_certificate(&second);
    page.click("Refresh now");
    page.shows_in("#state", "Reconnecting");
    assert_eq!(shown(), second.fingerprint());
    page.click("Trust this certificate");
    page.click("Trust the new certificate");
    page.shows_in("#state", "Signed in");
    assert_eq!(server.counters().sign_ins, 1);
}

#[test]
fn a_proxy_that_a_script_names_gets_a_password_only_once_it_is_approved() {
    let (desktop, scripts) = (Desktop::start().unwrap(), Scripts::start());
    let proxy = StandIn::guarded(&["Basic realm=\"office\""]);
    let script = scripts.address(&format!("127.0.0.1_{}", proxy.port()));
    let mut home = desktop.scratch_home();
    let _portal = Portal::start(&desktop, "GNOME", &mut home, &script);
    let certificate = Certificate::self_signed();
    let app = App {
        page: Page::open(&desktop, &home, &[]),
        server: Simulator::start_tls(Switches::default(), &certificate).unwrap(),
        home,
        desktop,
    };
    let page = &app.page;

    let url = format!("https://cr.test:{}", app.server.port());
    page.sign_in(&url, USER, API_KEY);
    page.shows("Approve this proxy");
    app.assert_accessible();
    page.click("Approve this proxy…");
    page.shows_in("dialog", "your company's proxy?");
    app.assert_accessible();
    page.click("Approve it");
    page.fill("proxy-user", network::USER);
    page.fill("proxy-password", network::PASSWORD);
    assert_eq!(proxy.credentials(), 0);
    page.click("Sign in");
    page.click("Trust this certificate");
    page.shows_in("#state", "Signed in");
    app.assert_page_got_no_secret(&[network::PASSWORD]);
}

#[test]
fn plain_http_to_another_machine_waits_for_consent() {
    let app = App::first_run();
    let (page, server) = (&app.page, &app.server);
    // The simulator stands in as the proxy, so the made-up name is never looked up.
    page.click("Proxy and certificate");
    page.click("Manual proxy");
    page.fill("proxy", &server.url());
    page.sign_in("http://control-room.test", USER, API_KEY);
    page.text("#url-note");
    assert_eq!(server.counters().requests, 0);
    app.assert_accessible();

    page.click("Allow plain http and sign in");
    page.shows_in("#state", "Signed in");
    app.profile("default", |view| view.profile.connection.allow_http);
}

#[test]
fn a_lost_session_comes_back_with_the_saved_key_and_a_rejected_one_is_resent_only_on_request() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    let displace = || {
        server.browser_sign_in(USER);
        app.home.ask(Command::Check { profile: None }).unwrap();
        page.shows_in("nav", "Session ended");
    };

    displace();
    app.assert_accessible();
    page.click("Sign in");
    page.shows_in("#state", "Signed in");

    displace();
    server.edit_user(USER, |user| user.api_key_expired = true);
    page.click("Sign in");
    app.profile("dev", |view| view.saved_secret == SavedSecret::Withheld);
    // The form takes no click until it has heard the answer too.
    page.shows("it seems to have expired");
    page.lacks("#sign-in[aria-busy=true]");
    server.edit_user(USER, |user| user.api_key_expired = false);
    page.click("Retry the saved API key");
    page.shows_in("dialog", "three failed sign-ins");
    assert_eq!(server.counters().sign_ins, 2);
    page.click("Send it again");
    page.shows_in("#state", "Signed in");
    assert_eq!(server.counters().failed_sign_ins, 1);
}

#[test]
fn the_page_is_offered_first_needs_only_the_address_and_is_remembered() {
    let app = App::first_run();
    let (page, server) = (&app.page, &app.server);
    server.serve_web_app(Default::default()).unwrap();
    page.shows("Open the sign-in page");
    page.lacks("#user, #secret");
    app.assert_accessible();
    page.fill("url", &server.url());
    page.press(&[key::ENTER]);
    page.shows("Waiting for the page");
    let window = app.desktop.wait_for_window("localhost:").unwrap();
    app.desktop.close(&window).unwrap();
    page.shows_in("#sign-in-failure", "with nobody signed in");
    assert_eq!(page.value("url"), server.url());

    page.click("Open the sign-in page");
    app.desktop.submit_form_on("localhost:").unwrap();
    page.shows_in("#state", "Signed in");
    app.profile("default", |view| view.profile.method == Method::Web);
    app.home.run(&["logout"]).succeeds();
    page.shows("Open the sign-in page");
    app.assert_page_got_no_secret(&[]);
}

#[test]
fn an_address_that_leads_to_another_control_room_is_replaced_at_a_click() {
    let app = App::first_run();
    let (page, real) = (&app.page, &app.server);
    real.serve_web_app(Default::default()).unwrap();
    let alias = Simulator::start(Switches::default()).unwrap();
    alias.fail(Endpoint::Any, Fault::Redirect(real.url()));
    page.fill("url", &alias.url());
    page.click("Open the sign-in page");
    page.shows_in("#sign-in-failure", &format!("at {}", real.url()));
    assert_eq!(page.value("url"), alias.url());
    app.assert_accessible();

    page.click("Sign in at that address");
    app.desktop.submit_form_on("localhost:").unwrap();
    page.shows_in("#state", "Signed in");
    app.profile("default", |view| view.profile.url == real.url());
}

#[test]
fn a_key_that_was_rejected_elsewhere_is_sent_only_on_request() {
    let app = App::first_run();
    let (page, server) = (&app.page, &app.server);
    server.edit_user(USER, |user| user.api_key_expired = true);
    let login = [
        "login",
        "--url",
        &server.url(),
        "--user",
        USER,
        "--api-key-stdin",
    ];
    app.home.pipe(&login, API_KEY).exits(4);
    server.edit_user(USER, |user| user.api_key_expired = false);

    page.sign_in(&server.url(), USER, API_KEY);
    page.shows_in("#secret-note", "not sent");
    page.click("Sign in");
    page.click("Send it again");
    page.shows_in("#state", "Signed in");
}

#[test]
fn a_session_that_the_browser_ended_can_be_shared_with_it_from_the_form() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    let token = server.browser_sign_in(USER);
    app.home.run(&["refresh"]).exits(4);
    page.shows("Was that your browser?");
    page.click("Share it…");
    page.click("Share the browser’s session");
    page.shows_in("#extension-steps", "not set up yet");
    page.click("Set up the extension");
    page.shows_in("#extension-steps", "puzzle icon");
    page.shows_in("#extension-steps", "No extension has connected");
    app.assert_accessible();
    page.click("Cancel");
    page.shows_in("#sign-in-failure", "Nothing was changed");

    let mut host = Host::start(&mut app.home.roomkey(&["chrome-extension://test/"]));
    host.report(1, "https://another.example", &token);
    page.shows_in("#extension-steps", "is connected");
    page.click("Share the browser’s session");
    page.shows_in("#extension-steps", "no page of this Control Room");
    host.report(2, &server.url(), "null");
    page.shows_in("#extension-steps", "nobody is signed in");
    host.report(3, &server.url(), &token);
    page.shows("Shared with your browser");
    page.click("Copy token");
    page.shows_in("#toast", "until the page in your browser replaces it");
    assert_eq!(app.desktop.clipboard().as_ref(), Some(&token));

    host.send(format!(r#"{{"kind": "copy", "origin": "{}"}}"#, server.url()).as_bytes());
    while host.hear()["kind"] != "copied" {}

    page.click("Profile");
    page.click("Stop sharing");
    page.shows_in("#toast", "left to your browser");
    let view = app.profile("dev", |view| view.state == State::SignedOut);
    assert_eq!(
        (view.profile.method, view.saved_secret),
        (Method::ApiKey, SavedSecret::Usable)
    );
    assert!(server.is_live(&token));
    app.assert_page_got_no_secret(&[]);
}

#[test]
fn what_the_browser_does_to_a_shared_session_is_told_with_a_way_to_sign_out() {
    let app = App::first_run();
    let (page, server, url) = (&app.page, &app.server, app.server.url());
    let mut host = Host::start(&mut app.home.roomkey(&["chrome-extension://test/"]));
    host.report(1, &url, &server.browser_sign_in(USER));
    let login = ["login", "--browser", "--url", &url];
    app.home.run(&login).succeeds();
    page.shows("Shared with your browser");

    server.end_sessions(USER);
    host.report(2, &url, "null");
    let notified = |words| app.desktop.wait_for_notification(words).unwrap();
    notified("signed out in your browser");
    page.shows("You are signed out");

    let token = server.browser_sign_in(USER);
    host.report(3, &url, &token);
    page.shows("Shared with your browser");
    host.report(4, &url, "null");
    notified("still signed in for scripts");
    page.shows("scripts still are");
    app.assert_accessible();
    assert_eq!(server.requests_to(Endpoint::Logout).len(), 0);
    page.click("Sign out scripts too");
    page.shows_in("dialog", "Sign out of default?");
    page.click("Sign out");
    page.shows("You are signed out");
    assert!(!server.is_live(&token));
}
