use roomkey_protocol::internal::{Command, Method, Secret, SignIn, State};
use roomkey_simulator::{API_KEY, Simulator, USER};
use roomkey_tests::programs::{Outcome, ScratchHome};
use serde_json::json;

use crate::{server, signed_in};

pub fn dev_and_prod() -> (Simulator, Simulator, ScratchHome) {
    let ((dev, home), prod) = (signed_in(), server());
    home.login("prod", &prod.url(), USER, API_KEY);
    (dev, prod, home)
}

fn token_of(home: &ScratchHome, profile: &str) -> String {
    home.run(&["token", "--profile", profile])
        .succeeds()
        .stdout
        .trim()
        .to_owned()
}

#[test]
fn profiles_are_fully_apart() {
    let (dev, prod, home) = dev_and_prod();
    assert_eq!(token_of(&home, "dev"), dev.tokens()[0]);
    assert_eq!(token_of(&home, "prod"), prod.tokens()[0]);
    home.run(&["--profile", "dev", "refresh"]).succeeds();
    home.run(&["logout", "--profile", "dev"]).succeeds();
    assert!(prod.is_live(&token_of(&home, "prod")));
    assert_eq!((prod.counters().refreshes, prod.counters().logouts), (0, 0));
}

#[test]
fn the_option_beats_the_variable_which_beats_the_default() {
    let (_dev, _prod, home) = dev_and_prod();
    let chosen = |variable: &str, options: &[&str]| {
        let mut command = home.roomkey(&["token", "--format", "json"]);
        command.args(options).env("ROOMKEY_PROFILE", variable);
        Outcome::of(&mut command, "").succeeds().json()["profile"].take()
    };
    assert_eq!(chosen("", &[]), "dev");
    assert_eq!(chosen("prod", &[]), "prod");
    assert_eq!(chosen("prod", &["--profile", "dev"]), "dev");
    home.run(&["profile", "use", "prod"]).succeeds();
    assert_eq!(chosen("", &[]), "prod");
}

#[test]
fn the_list_marks_the_default_and_status_can_show_one() {
    let (_dev, _prod, home) = dev_and_prod();
    home.run(&["profile", "list"])
        .succeeds()
        .prints("* dev")
        .prints("  prod");
    let list = home.run(&["profile", "list", "--json"]).json();
    assert_eq!(
        list,
        json!({ "default": "dev", "profiles": ["dev", "prod"], "production": [], "guarded": [] })
    );
    let one = home.run(&["status", "--json", "--profile", "prod"]).json();
    assert_eq!(one["profiles"].as_array().unwrap().len(), 1);
    assert_eq!(one["profiles"][0]["name"], "prod");
}

#[test]
fn a_renamed_profile_keeps_its_session_and_stays_the_default() {
    let (dev, _prod, home) = dev_and_prod();
    home.run(&["profile", "rename", "dev", "prod"]).exits(2);
    home.run(&["profile", "rename", "dev", "R&D test"])
        .succeeds();
    assert_eq!(token_of(&home, "R&D test"), dev.tokens()[0]);
    assert_eq!(home.token(), dev.tokens()[0]);
    home.run(&["pause", "-p", "R&D test"])
        .says("--profile 'R&D test'");
}

#[test]
fn removing_a_profile_signs_it_out() {
    let (dev, prod, home) = dev_and_prod();
    home.run(&["profile", "remove", "prod"]).succeeds();
    assert!(!prod.is_live(&prod.tokens()[0]) && dev.is_live(&home.token()));
    assert_eq!(home.snapshot().profiles.len(), 1);
}

#[test]
fn an_unknown_profile_is_a_usage_error_in_every_command() {
    let (_server, home) = signed_in();
    for command in [
        "token", "status", "whoami", "can", "refresh", "pause", "resume", "logout", "gateway",
        "doctor",
    ] {
        home.run(&[command, "--profile", "stage"])
            .exits(2)
            .says("stage")
            .says("roomkey profile list");
    }
    home.run(&["profile", "use", "stage"]).exits(2);
    home.run(&["profile", "remove", "stage"]).exits(2);
    home.run(&["diff", "dev", "stage"]).exits(2);
}

#[test]
fn a_sign_in_from_the_window_and_one_from_the_command_line_show_in_both() {
    let ((_dev, home), prod) = (signed_in(), server());
    assert_eq!(home.snapshot().profiles[0].state, State::Active);
    let as_the_window_does = SignIn {
        profile: Some("prod".into()),
        url: Some(prod.url()),
        user: Some(USER.into()),
        method: Some(Method::ApiKey),
        secret: Some(Secret::new(API_KEY)),
        ..SignIn::default()
    };
    home.ask(Command::SignIn(Box::new(as_the_window_does)))
        .unwrap();
    assert!(prod.is_live(&token_of(&home, "prod")));
}

#[test]
fn the_default_changes_only_when_the_user_changes_or_removes_it() {
    let (dev, _prod, home) = dev_and_prod();
    let default = || home.run(&["profile", "list", "--json"]).json()["default"].take();
    home.run(&["profile", "use", "prod"]).succeeds();
    home.run(&["profile", "remove", "prod"]).succeeds();
    assert_eq!(default(), "dev");

    let (test, stage) = (server(), server());
    home.login("test", &test.url(), USER, API_KEY);
    home.login("stage", &stage.url(), USER, API_KEY);
    home.run(&["profile", "rename", "test", "qa"]).succeeds();
    assert_eq!(
        (default(), home.token()),
        ("dev".into(), dev.tokens()[0].clone())
    );

    // Of several that are left, none is guessed, and a new profile does not take the place.
    home.run(&["profile", "remove", "dev"]).succeeds();
    home.login("dev", &dev.url(), USER, API_KEY);
    assert_eq!(default(), json!(null));
    home.run(&["token"]).exits(2);
}

#[test]
fn an_only_profile_that_was_written_by_hand_stays_the_default_when_another_is_added() {
    let ((dev, home), prod) = (signed_in(), server());
    let file = home.home().config_file();
    let text = std::fs::read_to_string(&file).unwrap();
    let unnamed = text.replace("default_profile = \"dev\"", "");
    assert_ne!(text, unnamed);
    std::fs::write(&file, unnamed).unwrap();
    home.login("prod", &prod.url(), USER, API_KEY);
    assert_eq!(home.token(), dev.tokens()[0]);
}
