//! What a failed sign-in costs: one try, and nothing else.

use roomkey_protocol::internal::{Code, Reason, SavedSecret, State};
use roomkey_simulator::{
    API_KEY, Endpoint, FailedLogin, Fault, PASSWORD, Switches, USER, Unexpected,
};
use roomkey_tests::programs::wait_until;

use crate::rig::{Haystack, Laptop, side_by_side};

const KEY: &[&str] = &["--api-key-stdin"];
const BY_PASSWORD: &[&str] = &["--password-stdin"];

#[test]
fn a_rejected_secret_is_not_sent_again_saved_or_not_even_after_a_restart() {
    let laptop = Laptop::with_agent();
    let saved = laptop.signed_in("saved");
    let never_saved = laptop.account("new", Switches::default());
    for dev in [&saved, &never_saved] {
        let new_key = dev.server.regenerate_key(USER);
        dev.login(KEY, API_KEY).exits(4).says("rejected");
        for _ in 0..3 {
            dev.login(KEY, API_KEY)
                .exits(4)
                .says("not sent")
                .says("--retry-saved");
            laptop.restart();
        }
        assert_eq!(dev.sign_ins().1, 1);
        dev.login(KEY, new_key).succeeds();
        dev.login(KEY, API_KEY).exits(4).says("not sent");

        dev.server
            .edit_user(USER, |user| user.api_key = API_KEY.into());
        dev.login(&["--api-key-stdin", "--retry-saved"], API_KEY)
            .succeeds();
        dev.login(KEY, API_KEY).succeeds();
    }
}

#[test]
fn what_is_remembered_of_a_failed_secret_is_in_the_keyring_and_is_not_the_secret() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    dev.login(BY_PASSWORD, "MarkerTypo").exits(4);
    let entries = laptop.desktop.keyring_entries().unwrap();
    let list = entries
        .iter()
        .find(|it| format!("{:?}", it.attributes).contains("+failed"));
    let list = list.unwrap().secret.strip_prefix("base64:").unwrap();
    let list = base64::Engine::decode(&base64::prelude::BASE64_STANDARD, list).unwrap();
    let list = String::from_utf8(list).unwrap();
    let (_, hash) = list.split_once(":rejected:").unwrap();
    assert_eq!(hash.len(), 8);
    let haystack = Haystack::default();
    haystack.add_files(laptop.home.path());
    assert!(haystack.places_with(hash).is_empty());
}

#[test]
fn failures_before_and_while_the_keyring_is_locked_are_all_remembered() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    dev.login(BY_PASSWORD, "before").exits(4);
    laptop.desktop.lock_keyring().unwrap();
    laptop.restart();
    dev.login(BY_PASSWORD, "while").exits(4);
    laptop.desktop.unlock_keyring().unwrap();
    wait_until("the keyring", || laptop.condition(Code::Keyring).is_none());
    dev.reaches(State::Active);
    laptop.restart();
    for typo in ["before", "while"] {
        dev.login(BY_PASSWORD, typo).exits(4).says("not sent");
    }
}

#[test]
fn a_secret_that_only_may_have_failed_never_gets_the_last_try() {
    let laptop = Laptop::with_agent();
    let unclear = Switches {
        failed_login: FailedLogin::ServerError,
        ..Switches::default()
    };
    let dev = laptop.account("dev", unclear);
    for code in [3, 3, 4, 4] {
        dev.login(BY_PASSWORD, "wrong").exits(code);
    }
    assert_eq!(dev.sign_ins(), (0, 2));
    dev.login(BY_PASSWORD, PASSWORD).succeeds();
}

#[test]
fn two_password_typos_and_the_right_password_do_not_cost_the_saved_key() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    dev.login(BY_PASSWORD, "one").exits(4);
    dev.login(BY_PASSWORD, "two").exits(4);
    dev.login(BY_PASSWORD, PASSWORD).succeeds();
    laptop.restart();
    dev.run(&["login"]).succeeds();
    let last = dev.server.requests_to(Endpoint::SignIn).pop().unwrap();
    assert_eq!(last.json()["apiKey"], API_KEY);
}

#[test]
fn no_try_is_spent_on_a_load_balancer_or_a_firewall() {
    let laptop = Laptop::with_agent();
    let cases = [
        ("balancer", Fault::Status(502)),
        (
            "firewall",
            Fault::json(403, r#"{"code": "waf", "message": "Blocked"}"#),
        ),
    ];
    side_by_side(cases, |name, fault| {
        let dev = laptop
            .account(name, Switches::with_lifetime(6))
            .multi_session(true)
            .signed_in();
        dev.server.fail(Endpoint::Any, fault);
        dev.is_lost(Reason::Expired);
        wait_until("several tries", || {
            dev.server.requests_to(Endpoint::SignInType).len() > 3
        });
        dev.run(&["login"]).exits(3);
        assert_eq!(dev.server.requests_to(Endpoint::SignIn).len(), 1);
        dev.server
            .switch(|switches| *switches = Switches::default());
        dev.server.clear_faults();
        dev.reaches(State::Active);
    });
}

#[test]
fn a_state_file_that_cannot_be_written_or_read_for_a_while_withholds_no_key_for_good() {
    let laptop = Laptop::with_agent();
    laptop.check_every_second();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    let folder = format!("profile-{}", dev.view().profile.id);
    let file = laptop
        .home
        .home()
        .state_folder()
        .join(folder)
        .join("session.json");
    let aside = laptop.home.path().join("aside");
    // Permissions would not stop root.
    let obstruct = || {
        std::fs::rename(&file, &aside).unwrap();
        std::fs::create_dir(&file).unwrap();
    };
    let mend = || {
        std::fs::remove_dir(&file).unwrap();
        std::fs::rename(&aside, &file).unwrap();
    };

    obstruct();
    dev.server.end_sessions(USER);
    laptop.reports(Code::Storage, "session.json");
    dev.run(&["token"]).exits(1).says("write the try down");
    assert_eq!(dev.sign_ins(), (1, 0));
    mend();
    dev.reaches(State::Active);
    assert_eq!(laptop.condition(Code::Storage), None);

    let token = dev.token();
    laptop.home.stop_keeper();
    obstruct();
    laptop.start();
    dev.run(&["token"]).exits(4);
    mend();
    assert_eq!(dev.reaches(State::Active).saved_secret, SavedSecret::Usable);
    assert_eq!(dev.token(), token);
}

#[test]
fn several_sessions_are_asked_for_until_a_refusal_names_them() {
    let laptop = Laptop::with_agent();
    let strict = Switches {
        multiple_login: Unexpected::Rejected,
        ..Switches::default()
    };
    let dev = laptop
        .account("dev", strict)
        .multi_session(true)
        .signed_in();
    let browser = dev.server.browser_sign_in(USER);
    dev.login(BY_PASSWORD, "typo").exits(4);
    dev.login(BY_PASSWORD, PASSWORD).succeeds();
    assert!(dev.server.is_live(&browser));

    let dev = dev.multi_session(false);
    dev.login(BY_PASSWORD, PASSWORD)
        .exits(4)
        .says("several sessions");
    dev.login(BY_PASSWORD, PASSWORD).succeeds();
}

#[test]
fn a_revoked_key_never_gets_the_last_try_while_the_keyring_stays_locked() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    dev.server.regenerate_key(USER);
    dev.login(KEY, API_KEY).exits(4).says("rejected");
    laptop.desktop.lock_keyring().unwrap();
    for _ in 0..3 {
        laptop.restart();
        dev.login(KEY, API_KEY).exits(4);
    }
    dev.login(KEY, API_KEY).exits(4).says("--retry-saved");
    assert_eq!(dev.sign_ins(), (1, 2));
}
