//! The account changes under a running session. Three failed sign-ins would disable it.

use roomkey_protocol::internal::{Api, AutoSignIn, Reason, SavedSecret, State};
use roomkey_simulator::{
    API_KEY, Endpoint, FailedLogin, Fault, PASSWORD, ServerAge, Switches, USER,
};
use roomkey_tests::programs::wait_until;

use crate::rig::{A_WHILE, Account, Laptop, side_by_side};

fn expire(account: &Account) {
    // A refusal that follows a refresh with no reply is taken for an expiry, with no wait.
    account
        .server
        .fail_once(Endpoint::Refresh, Fault::DropReply);
    account.run(&["refresh"]).exits(3);
}

#[test]
fn a_browser_sign_in_is_noticed_told_once_and_never_fought() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    let dev = laptop.signed_in("dev");
    let browser = dev.server.browser_sign_in(USER);
    dev.is_lost(Reason::Displaced);
    dev.run(&["token"])
        .exits(4)
        .says("signed in somewhere else")
        .says("roomkey login");

    laptop.restart();
    dev.is_lost(Reason::Displaced);
    dev.run(&["token"]).exits(4);
    let notices = dev.told(&["signed out by Control Room"]);
    assert!(
        notices[0].body.contains("ends the other session"),
        "{notices:?}"
    );
    assert!(dev.server.is_live(&browser));

    dev.run(&["login"]).succeeds();
    dev.token();
    assert_eq!(dev.sign_ins(), (2, 0));
}

#[test]
fn a_displaced_session_is_retaken_once_and_then_left_even_after_a_restart() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    let multi = laptop
        .account("multi", Switches::default())
        .multi_session(true)
        .signed_in();
    let always = laptop.signed_in("always").auto_sign_in(AutoSignIn::Always);
    for dev in [&multi, &always] {
        dev.server.end_sessions(USER);
        wait_until("a sign-in in the background", || dev.sign_ins() == (2, 0));
        dev.server.end_sessions(USER);
        dev.is_lost(Reason::Displaced);
    }
    laptop.restart();
    for dev in [&multi, &always] {
        dev.run(&["token"])
            .exits(4)
            .says("wait until Roomkey does so at");
        dev.told(&["signed out by Control Room"]);
        assert_eq!(dev.sign_ins(), (2, 0));
    }
}

#[test]
fn a_key_that_stops_working_is_sent_once_and_never_again_even_after_a_kill() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    let accounts = [
        ("expired", FailedLogin::Unauthorized),
        ("regenerated", FailedLogin::Forbidden),
        ("disabled", FailedLogin::Unauthorized),
    ]
    .map(|(name, failed_login)| {
        let switches = Switches {
            failed_login,
            ..Switches::default()
        };
        laptop
            .account(name, switches)
            .multi_session(true)
            .signed_in()
    });
    let [expired, regenerated, disabled] = &accounts;
    expired
        .server
        .edit_user(USER, |user| user.api_key_expired = true);
    let new_key = regenerated.server.regenerate_key(USER);
    disabled.server.edit_user(USER, |user| user.disabled = true);
    for dev in &accounts {
        dev.server.end_sessions(USER);
        assert_eq!(
            dev.is_lost(Reason::Rejected).saved_secret,
            SavedSecret::Withheld
        );
        let notices = dev.told(&["sign-in rejected"]);
        assert!(
            notices[0].body.contains("will not send this one again"),
            "{notices:?}"
        );
    }

    laptop.kill();
    laptop.start();
    for dev in &accounts {
        dev.run(&["token"]).exits(4).says("rejected");
        dev.run(&["refresh"]).exits(4);
        dev.run(&["login"]).exits(4);
        dev.told(&["sign-in rejected"]);
        assert_eq!(dev.sign_ins(), (1, 1));
    }
    regenerated.login(&["--api-key-stdin"], new_key).succeeds();
    assert_eq!(regenerated.view().saved_secret, SavedSecret::Usable);
    regenerated.token();
}

#[test]
fn a_sign_in_that_may_have_counted_is_repeated_once_at_most() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    let unanswered = |name| {
        let dev = laptop
            .account(name, Switches::default())
            .multi_session(true)
            .signed_in();
        dev.server.fail(Endpoint::SignIn, Fault::DropReply);
        dev
    };
    let switches = Switches {
        failed_login: FailedLogin::ServerError,
        ..Switches::default()
    };
    let accounts = [
        unanswered("unanswered"),
        laptop
            .account("error", switches)
            .multi_session(true)
            .signed_in(),
    ];
    for dev in &accounts {
        dev.server.regenerate_key(USER);
        dev.server.end_sessions(USER);
        dev.becomes("given up on", |view| {
            view.saved_secret == SavedSecret::Withheld
        });
        dev.run(&["token"]).exits(4).says("stopped trying");
    }
    laptop.restart();
    std::thread::sleep(A_WHILE);
    for dev in &accounts {
        dev.run(&["token"]).exits(4);
        assert_eq!(dev.sign_ins(), (1, 2));
        assert!(!dev.server.user(USER).disabled);
    }
    assert!(laptop.desktop.notifications().len() <= 2 * accounts.len());
}

#[test]
fn profiles_that_share_an_account_do_not_lock_it_between_them() {
    let laptop = Laptop::with_agent();
    laptop.check_every_second();
    let dev = laptop
        .account("one", Switches::default())
        .multi_session(true)
        .signed_in();
    for (name, user) in [("two", USER), ("three", "DEVELOPER"), ("four", USER)] {
        laptop.home.login(name, &dev.server.url(), user, API_KEY);
    }
    dev.server.regenerate_key(USER);
    dev.server.end_sessions(USER);
    wait_until("every profile to give up", || {
        let profiles = laptop.home.snapshot().profiles;
        profiles
            .iter()
            .all(|view| view.saved_secret == SavedSecret::Withheld)
    });
    laptop.restart();
    std::thread::sleep(A_WHILE);
    assert!(dev.sign_ins().1 <= 2 && !dev.server.user(USER).disabled);
}

#[test]
fn roomkey_does_not_spend_the_last_try_after_two_typing_errors() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    dev.server.regenerate_key(USER);
    dev.login(&["--password-stdin"], "slip").exits(4);
    dev.login(&["--password-stdin"], "another slip")
        .exits(4)
        .says("2 failed sign-ins in a row");
    laptop.restart();
    expire(&dev);
    dev.run(&["token"]).exits(4);
    assert_eq!(dev.sign_ins(), (1, 2));
    dev.login(&["--password-stdin"], PASSWORD).succeeds();
}

#[test]
fn a_password_that_was_not_to_be_remembered_is_not_used_again() {
    let laptop = Laptop::with_agent();
    for (name, remember, code) in [("once", &[][..], 4), ("kept", &["--remember"], 0)] {
        let dev = laptop.account(name, Switches::default());
        dev.login(&[&["--password-stdin"], remember].concat(), PASSWORD)
            .succeeds();
        expire(&dev);
        dev.run(&["token"]).exits(code);
    }
}

#[test]
fn a_server_upgraded_from_v1_to_v2_keeps_the_session_and_changes_no_rights() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    side_by_side(
        [("gone", ServerAge::V2Only), ("denied", ServerAge::V1Denied)],
        |name, age| {
            let old = Switches {
                age: ServerAge::V1Only,
                ..Switches::with_lifetime(12)
            };
            let dev = laptop.account(name, old).signed_in();
            wait_until("a refresh on v1", || dev.server.counters().refreshes == 1);
            assert_eq!(dev.view().api, Some(Api::V1));

            dev.server.switch(|switches| switches.age = age);
            dev.becomes("a v2 session", |view| view.api == Some(Api::V2));
            dev.token();
            dev.told(&[]);
            assert_eq!(dev.sign_ins(), (1, 0));
        },
    );
}

#[test]
fn a_change_of_rights_is_told_once_and_in_no_words_of_the_servers() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    let dev = laptop.signed_in("dev");
    dev.server.edit_user(USER, |user| {
        user.roles.push("R&D <b>ops</b>".into());
        user.revoke("repositorymanager", "run");
    });
    dev.run(&["refresh"]).succeeds();
    dev.run(&["can", "deploy"]).exits(1);
    laptop
        .desktop
        .wait_for_notification("access changed")
        .unwrap();
    laptop.restart();
    dev.run(&["refresh"]).succeeds();
    let notices = dev.told(&["access changed"]);
    assert!(
        notices[0]
            .body
            .starts_with("Gained 1 role. Lost 1 permission."),
        "{notices:?}"
    );
}

#[test]
fn signing_out_while_a_refresh_is_in_flight_ends_the_new_token_too() {
    let laptop = Laptop::with_tray();
    let dev = laptop.signed_in("dev");
    dev.during_a_refresh(3, || {
        dev.run(&["logout"]).succeeds();
    });
    dev.told(&[]);
    assert!(
        !dev.server
            .tokens()
            .iter()
            .any(|token| dev.server.is_live(token))
    );
    assert_eq!(laptop.desktop.keyring_entries().unwrap(), []);
    laptop.kill();
    laptop.start();
    assert_eq!(dev.view().state, State::SignedOut);
    dev.run(&["token"]).exits(4).says("signed out");
}
