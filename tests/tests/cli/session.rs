//! `status`, `refresh`, `pause`, `resume`, `logout` and `doctor`.

use std::time::Duration;

use roomkey_simulator::{API_KEY, Endpoint, Fault, Switches, USER};
use roomkey_tests::programs::{ScratchHome, wait_until};
use serde_json::json;

use crate::{moment, server, signed_in, signed_in_with, status};

#[test]
fn status_json_has_exactly_the_documented_fields() {
    let (server, home) = signed_in();
    let mut profile = status(&home);
    assert!(moment(&profile["expires_at"].take()) > jiff::Timestamp::now());
    let expected = json!({
        "name": "dev", "url": server.url(), "user": USER, "state": "active",
        "reason": null, "expires_at": null, "storage": profile["storage"],
        "shared": false, "production": false, "guard": false, "changes_allowed_until": null,
        "managed": [],
    });
    assert_eq!(profile, expected);
    #[cfg(target_os = "linux")]
    assert_eq!(profile["storage"], "memory");
    home.run(&["status"])
        .succeeds()
        .prints("active")
        .prints(&server.url());
}

#[test]
fn status_with_no_profiles_exits_0_and_says_how_to_begin() {
    let home = ScratchHome::new();
    assert_eq!(
        home.run(&["status", "--json"]).succeeds().json(),
        json!({ "profiles": [] })
    );
    assert_eq!(
        home.run(&["status"])
            .succeeds()
            .says("roomkey login")
            .stdout,
        ""
    );
}

#[test]
fn a_broken_config_file_is_reported_with_its_line_and_left_alone() {
    let (server, home) = (server(), ScratchHome::new());
    let broken = "version = 1\n\nthis is not toml\n";
    std::fs::write(home.home().config_file(), broken).unwrap();
    home.run(&["status", "--json"]).succeeds().says("line 3");
    home.run(&["token"]).exits(1).says("line 3");
    let login = [
        "login",
        "--url",
        &server.url(),
        "--user",
        USER,
        "--api-key-stdin",
    ];
    home.pipe(&login, API_KEY).exits(1).says("line 3");
    assert_eq!(
        std::fs::read_to_string(home.home().config_file()).unwrap(),
        broken
    );
}

#[test]
fn refresh_overrides_a_promise() {
    let (server, home) = signed_in();
    let promised = home.token();
    home.run(&["refresh"]).succeeds().says("Refreshed dev");
    assert!(!server.is_live(&promised) && server.is_live(&home.token()));
}

#[test]
fn an_outage_exits_3_while_status_exits_0_and_the_token_still_serves() {
    let (server, home) = signed_in();
    server.stop();
    home.run(&["refresh"]).exits(3).says("roomkey doctor");
    assert_eq!(status(&home)["state"], "retrying");
    home.run(&["status"])
        .succeeds()
        .prints("retrying")
        .prints("roomkey doctor");
    assert!(server.is_live(&home.token()));
}

#[test]
fn a_displaced_session_exits_4_and_does_not_fight_the_browser() {
    let (server, home) = signed_in();
    let browser = server.browser_sign_in(USER);
    home.run(&["refresh"]).exits(4);
    home.run(&["token", "-p", "dev"])
        .exits(4)
        .says("roomkey login --profile dev");
    let profile = status(&home);
    assert_eq!(
        (&profile["state"], &profile["reason"]),
        (&json!("signin_needed"), &json!("displaced"))
    );
    assert!(server.is_live(&browser));
}

#[test]
fn after_expiry_the_next_token_signs_in_again() {
    let (server, home) = signed_in_with(Switches::with_lifetime(4));
    server.stop();
    wait_until("the token to expire", || {
        !server.is_live(server.tokens().last().unwrap())
    });
    home.run(&["token"]).exits(3);
    server.switch(|switches| switches.lifetime = Duration::from_secs(1200));
    server.restart().unwrap();
    wait_until("a token", || home.run(&["token"]).code == Some(0));
    assert!(server.is_live(&home.token()));
    assert_eq!(server.counters().sign_ins, 2);
}

#[test]
fn pause_and_resume_show_in_status() {
    let (server, home) = signed_in();
    home.run(&["pause"]).succeeds().says("roomkey resume");
    assert_eq!(status(&home)["state"], "paused");
    home.run(&["resume"]).succeeds();
    assert_eq!(status(&home)["state"], "active");
    assert!(server.is_live(&home.token()));
}

#[test]
fn logout_ends_the_session_on_the_server_and_forgets_the_key() {
    let (server, home) = signed_in();
    let token = home.token();
    home.run(&["logout"]).succeeds().says("Signed out of dev");
    assert!(!server.is_live(&token));
    assert_eq!(status(&home)["state"], "signed_out");
    home.run(&["token"]).exits(4).says("roomkey login");
    home.run(&["login"]).exits(4);
    let again = home.run(&["logout"]).succeeds();
    assert!(!again.stderr.contains("could not be told"));
}

#[test]
fn logout_says_when_the_server_could_not_be_told() {
    let (server, home) = signed_in();
    server.stop();
    home.run(&["logout"]).succeeds().says("could not be told");
    assert_eq!(status(&home)["state"], "signed_out");
}

#[test]
fn doctor_reports_on_a_healthy_server_without_a_name_or_a_secret() {
    let (server, home) = signed_in();
    let report = home
        .run(&["doctor"])
        .succeeds()
        .prints("Keyring")
        .prints("Clock")
        .stdout;
    for private in [USER, API_KEY, &server.tokens()[0]] {
        assert!(!report.contains(private), "{report}");
    }
    assert_eq!(server.counters().failed_sign_ins, 0);
}

#[test]
fn doctor_checks_an_address_before_any_sign_in_and_exits_1_on_a_fault() {
    let (server, home) = (server(), ScratchHome::new());
    let doctor = || home.run(&["doctor", "--url", &server.url()]);
    doctor().succeeds();
    server.fail(Endpoint::Any, Fault::Html401);
    doctor().exits(1).prints("FAIL");
    server.stop();
    doctor().exits(1).prints("FAIL");
}
