//! The window tells each outcome, and claims no more than it knows.

use std::process::Command;
use std::time::Duration;

use roomkey_simulator::{
    API_KEY, Bot, Certificate, Endpoint, Fault, OwnUser, RefreshReply, Simulator, Switches, USER,
};
use roomkey_tests::programs::{Outcome, wait_until};

use crate::app::App;

const SLOW: Fault = Fault::DelayReply(Duration::from_secs(4));

#[test]
fn a_sign_in_that_fails_late_is_told_after_cancel_on_another_page_and_with_the_window_closed() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    app.home.run(&["logout"]).succeeds();
    server.switch(|switches| switches.lock_after = None);
    let send_wrong_key = |last: &str| {
        let sent = server.requests_to(Endpoint::SignIn).len();
        server.fail_once(Endpoint::SignIn, SLOW);
        page.fill("secret", &format!("{}{last}", &API_KEY[1..]));
        page.click("Sign in");
        wait_until("the sign-in", || {
            server.requests_to(Endpoint::SignIn).len() > sent
        });
    };

    send_wrong_key("a");
    page.click("Cancel");
    page.text("#sign-in[aria-busy=false]");
    page.shows_in("#toast .failed", "The sign-in to dev failed");
    page.click("Dismiss");

    send_wrong_key("b");
    page.click("Settings");
    page.shows_in("#toast .failed", "The sign-in to dev failed");
    page.click("dev");
    page.shows_in("#stakes", "last try");
    app.assert_accessible();
    page.click("Dismiss");
    page.click("Sign in");
    page.shows_in("dialog", "This is the last try");
    page.click("Cancel");

    send_wrong_key("c");
    let window = app.desktop.wait_for_window("Roomkey").unwrap();
    app.desktop.focus(&window).unwrap();
    app.desktop.press("ctrl+w").unwrap();
    app.desktop
        .wait_for_notification("could not sign in")
        .unwrap();
}

#[test]
fn a_sign_out_that_hangs_and_a_removal_with_the_server_down_say_that_the_token_may_live() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    server.fail_once(Endpoint::Logout, SLOW);
    page.click("Sign out");
    page.click("Sign out");
    page.shows_in("#toast", "the token may still work");
    page.shows_in("#toast", "Signed out of dev");

    app.log_in("dev", USER);
    page.click("Add profile");
    page.fill("url", &server.url());
    page.shows_in("#stakes", "dev has its account’s one session");
    app.assert_accessible();

    server.stop();
    page.click("Settings");
    page.click("Run checks");
    page.shows_in("#verdict", "1 check failed");
    page.text("#findings li:first-child [aria-label=Problem]");
    app.assert_accessible();

    page.click("dev");
    page.click("Profile");
    page.click("Remove…");
    page.click("Remove profile");
    page.shows("Sign in to Control Room");
    page.shows_in("#toast", "works until it expires");
}

#[test]
fn a_copy_is_checked_first_and_a_copied_command_works_or_says_what_it_needs() {
    let app = App::first_run();
    let (page, certificate) = (&app.page, Certificate::private_ca());
    let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let login = |option: &str, value: &str| {
        let options = ["--url", &server.url(), "--user", USER, option, value];
        let words = [&["login", "--api-key-stdin"], &options[..]].concat();
        app.home.pipe(&words, API_KEY).succeeds();
    };
    let copy_curl = || {
        app.copied(|page| {
            page.click("Copy in another form");
            page.click("Copy as curl");
        })
    };
    login("--pin", certificate.fingerprint());
    assert!(!copy_curl().contains(" -k"));
    page.shows_in("#toast", "--cacert FILE");
    app.assert_accessible();
    page.click("Dismiss");

    let file = app.home.path().join("the company's CA.pem");
    std::fs::write(&file, certificate.ca_pem()).unwrap();
    login("--ca-file", file.to_str().unwrap());
    let mut curl = Command::new("sh");
    curl.args(["-c", &format!("{} --fail --noproxy '*'", copy_curl())]);
    Outcome::of(&mut curl, "").succeeds();

    server.browser_sign_in(USER);
    // A token that the server has only just vouched for is not asked about again.
    std::thread::sleep(Duration::from_millis(1100));
    page.click("Copy token");
    page.shows_in("#toast .failed", "signed in somewhere else");
}

#[test]
fn an_answer_about_rights_says_when_it_is_old_and_when_it_is_about_two_bots() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    server.edit_user(USER, |user| user.revoke("repositorymanager", "run"));
    page.click("Can I…?");
    page.fill("bot", "11");
    page.click("Check");
    page.shows_in("[data-step=role] .answer", "No");
    server.edit_user(USER, |user| user.grant("repositorymanager", "run"));
    app.refresh();
    page.shows_in("#bot-check", "Your rights have changed since");
    app.assert_accessible();
    page.click("Check again");
    page.shows_in("[data-step=role] .answer", "Yes");
    for (typed, task) in [
        ("run a bot", "deploy"),
        ("audit-log", "audit"),
        ("v3/wlm/queues", "create-queue"),
        ("aae_basic", "role:AAE_Basic"),
    ] {
        page.fill("search", typed);
        page.text(&format!("details:first-child[data-task='{task}']"));
    }

    let other = Simulator::start(Switches {
        own_user: OwnUser::Forbidden,
        refresh_reply: RefreshReply::TokenOnly,
        ..Switches::default()
    })
    .unwrap();
    other.estate(|estate| estate.bots[0] = Bot::new(11, r"Payroll\Payslips"));
    app.home.login("prod", &other.url(), USER, API_KEY);
    app.home.run(&["refresh", "--profile", "prod"]).succeeds();
    page.click("Compare");
    page.shows("Compare dev with");
    page.fill("bot", "11");
    page.click("Check");
    page.shows("These are two different bots");
    page.shows_in("[data-profile=prod] [data-step=role]", "ago");
    app.assert_accessible();

    page.click("Can I…?");
    server.browser_sign_in(USER);
    page.click("Check");
    page.shows_in("#bot-check [role=alert] button", "Sign in…");
}
