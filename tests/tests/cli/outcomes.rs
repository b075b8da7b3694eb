//! What a command says when it got only part of the way, or has something at stake.

use std::net::TcpListener;
use std::time::Duration;

use roomkey_protocol::internal::{Command, ProfileEdit, SignIn};
use roomkey_simulator::{API_KEY, Certificate, Endpoint, Fault, Simulator, Switches, USER};
use roomkey_tests::programs::{ScratchHome, wait_until};

use crate::{server, signed_in, signed_in_with};

#[test]
fn a_removal_or_sign_out_that_the_server_has_not_heard_says_that_the_token_lives() {
    let (server, home) = signed_in();
    server.fail_once(Endpoint::Logout, Fault::Delay(Duration::from_secs(4)));
    home.run(&["logout"])
        .succeeds()
        .says("has not confirmed")
        .says("Signed out of dev");

    home.login("dev", &server.url(), USER, API_KEY);
    server.stop();
    home.run(&["profile", "remove", "dev"])
        .succeeds()
        .says("works until it expires");
}

#[test]
fn a_paused_profile_says_when_its_token_has_run_out() {
    let (_server, home) = signed_in_with(Switches::with_lifetime(4));
    home.run(&["pause"]).succeeds();
    wait_until("the token to run out", || {
        home.run(&["status"])
            .stdout
            .contains("paused (the token has ended)")
    });
}

#[test]
fn doctor_leads_with_its_verdict() {
    let (server, home) = signed_in();
    assert!(
        home.run(&["doctor"])
            .succeeds()
            .stdout
            .starts_with("No check failed")
    );
    server.stop();
    assert!(
        home.run(&["doctor"])
            .exits(1)
            .stdout
            .starts_with("Failed: ")
    );
}

#[test]
fn the_warning_of_a_leaked_key_outlasts_a_new_port_and_a_restart_but_not_a_new_key() {
    const WARNING: &str = "may have sent it their keys";
    let (_server, home) = signed_in();
    let url = home.gateway("dev").url;
    home.run(&["gateway", "--off"]).succeeds();
    let _squatter = TcpListener::bind(url.trim_start_matches("http://")).unwrap();
    home.run(&["gateway"]).exits(1);
    home.run(&["gateway", "--new-port"])
        .succeeds()
        .says(WARNING);
    home.stop_keeper();
    home.run(&["gateway"]).succeeds().says(WARNING);
    home.run(&["status"]).prints(WARNING);
    assert!(
        !home
            .run(&["gateway", "--new-key"])
            .succeeds()
            .stderr
            .contains(WARNING)
    );
}

#[test]
fn a_sign_in_says_that_it_ends_another_profiles_session_or_is_the_last_try() {
    let (server, home) = signed_in();
    let login = |key: &str| {
        let options = ["--url", &server.url(), "--user", USER, "--api-key-stdin"];
        home.pipe(
            &[&["login", "--profile", "twin"], &options[..]].concat(),
            key,
        )
    };
    for last in ["a", "b"] {
        let refused = login(&format!("{}{last}", &API_KEY[1..])).exits(4);
        assert!(
            !refused
                .says("dev has its account's one session")
                .stderr
                .contains("last try")
        );
    }
    // With no keyring to tell which keys have failed, the last try waits for the user's word.
    login(API_KEY).exits(4).says("is at its last try");
    let options = ["--url", &server.url(), "--user", USER, "--api-key-stdin"];
    let insist = [&["login", "-p", "twin", "--retry-saved"], &options[..]].concat();
    home.pipe(&insist, format!("{}c", &API_KEY[1..])).exits(4);
    login(API_KEY).exits(4).says("may be disabled already");
}

#[test]
fn another_server_gets_neither_the_old_pin_nor_the_old_keys_date() {
    let (home, certificate, plain) = (ScratchHome::new(), Certificate::self_signed(), server());
    let pinned = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let options = ["--url", &pinned.url(), "--pin", certificate.fingerprint()];
    let login = [&["login", "--user", USER, "--api-key-stdin"], &options[..]].concat();
    home.pipe(&login, API_KEY).succeeds();
    let edit = Box::new(ProfileEdit {
        api_key_expires: Some("2099-01-01".into()),
        ..ProfileEdit::default()
    });
    let profile = "default".into();
    home.ask(Command::EditProfile { profile, edit }).unwrap();

    let moved = SignIn {
        url: Some(plain.url()),
        secret: Some(roomkey_protocol::internal::Secret::new(API_KEY)),
        ..SignIn::default()
    };
    home.ask(Command::SignIn(moved.into())).unwrap();
    let profile = home.snapshot().profiles.remove(0).profile;
    assert_eq!(
        (profile.connection.pin, profile.api_key_expires),
        (None, None)
    );
}

#[test]
fn a_move_that_leaves_the_old_token_alive_says_so() {
    let ((old, home), new) = (signed_in(), server());
    old.fail(Endpoint::Logout, Fault::Status(503));
    let login = ["login", "--url", &new.url(), "--api-key-stdin"];
    home.pipe(&login, API_KEY).succeeds();
    wait_until("the warning", || {
        let asked = home.ask(Command::Activity { profile: None });
        format!("{asked:?}").contains(&format!("{} did not confirm", old.url()))
    });
}

#[test]
fn diff_names_the_profile_that_needs_a_sign_in() {
    let ((_dev, home), prod) = (signed_in(), server());
    let options = ["--url", &prod.url(), "--user", USER, "--api-key-stdin"];
    let login = [&["login", "--profile", "prod"], &options[..]].concat();
    home.pipe(&login, API_KEY).succeeds();
    home.run(&["logout", "--profile", "prod"]).succeeds();
    home.run(&["diff", "dev", "prod"])
        .exits(4)
        .says("roomkey login --profile prod");
}
