//! A real keyring that is absent, locked, slow, late or restarted.

use roomkey_protocol::internal::{Code, SavedSecret, State, Storage};
use roomkey_simulator::{API_KEY, PASSWORD, Switches, TokenForm, USER};
use roomkey_tests::desktop::{Keyring, Parts};
use roomkey_tests::programs::wait_until;
use roomkey_tests::tinyproxy::Tinyproxy;

use crate::rig::{Account, Laptop, side_by_side};

const NOTICE: &str = "Roomkey cannot use the keyring";

fn keyring_holds(laptop: &Laptop, token: &str) -> bool {
    let entries = laptop.desktop.keyring_entries().unwrap_or_default();
    entries.iter().any(|entry| entry.secret == token)
}

/// After a kill there is the same token, and the saved secret still signs in.
#[track_caller]
fn assert_all_is_saved(dev: &Account) {
    let token = dev.token();
    wait_until("the token to reach the keyring", || {
        keyring_holds(dev.laptop, &token)
    });
    dev.becomes("stored in the keyring", |view| {
        view.storage == Storage::Keyring
    });
    dev.laptop.restart();
    assert_eq!(dev.token(), token);
    dev.run(&["login"]).succeeds();
}

#[test]
fn with_no_keyring_the_session_lives_in_memory_until_one_appears() {
    let laptop = Laptop::on(Parts {
        keyring: Keyring::Absent,
        ..Parts::ALL
    });
    let dev = laptop.account("dev", Switches::default());
    dev.login(&["--api-key-stdin"], API_KEY)
        .succeeds()
        .says("No keyring was found");
    for _ in 0..3 {
        dev.run(&["refresh"]).succeeds();
    }
    assert_eq!(
        dev.run(&["status", "--json"]).json()["profiles"][0]["storage"],
        "memory"
    );
    dev.run(&["doctor"]).prints("No keyring was found");
    laptop.told("", &[NOTICE]);

    laptop.desktop.start_keyring().unwrap();
    assert_all_is_saved(&dev);
    assert_eq!(laptop.condition(Code::Keyring), None);
    laptop.told("", &[NOTICE]);
}

#[test]
fn with_no_keyring_a_restart_keeps_the_profile_and_says_why_the_session_is_gone() {
    let laptop = Laptop::on(Parts {
        keyring: Keyring::Absent,
        ..Parts::HEADLESS
    });
    let dev = laptop.signed_in("dev");
    laptop.restart();
    dev.run(&["token"]).exits(4).says("No keyring was found");
    dev.pipe(&["login", "--api-key-stdin"], API_KEY).succeeds();
    dev.token();
}

#[test]
fn a_keyring_that_locks_is_told_once_stops_no_refresh_and_catches_up() {
    let laptop = Laptop::with_tray();
    let dev = laptop.signed_in("dev");
    laptop.desktop.lock_keyring().unwrap();
    for _ in 0..3 {
        dev.run(&["refresh"]).succeeds();
        laptop.reports(Code::Keyring, "locked");
    }
    assert_eq!(
        (dev.view().state, dev.view().storage),
        (State::Active, Storage::Memory)
    );

    laptop.desktop.unlock_keyring().unwrap();
    assert_all_is_saved(&dev);
    laptop.told("", &[NOTICE]);
}

#[test]
fn a_keyring_that_is_locked_or_late_at_start_gives_the_session_back_with_no_sign_in() {
    for (keyring, words) in [(Keyring::Locked, "locked"), (Keyring::Absent, "No keyring")] {
        let laptop = Laptop::with_tray();
        let dev = laptop
            .account("dev", Switches::default())
            .multi_session(true)
            .signed_in();
        let token = dev.token();
        laptop.kill();
        match keyring {
            Keyring::Locked => laptop.desktop.lock_keyring().unwrap(),
            _ => laptop.desktop.stop_keyring().unwrap(),
        }
        laptop.start();
        dev.run(&["token"]).exits(4).says(words);

        match keyring {
            Keyring::Locked => laptop.desktop.unlock_keyring().unwrap(),
            _ => laptop.desktop.start_keyring().unwrap(),
        }
        assert_eq!(dev.reaches(State::Active).saved_secret, SavedSecret::Usable);
        assert_eq!((dev.token(), dev.sign_ins()), (token, (1, 0)));
        laptop.told("", &[NOTICE]);
    }
}

#[test]
fn a_keyring_that_stops_answering_holds_up_no_refresh_and_no_exit() {
    let laptop = Laptop::with_agent();
    let dev = laptop
        .account("dev", Switches::with_lifetime(12))
        .signed_in();
    laptop.desktop.freeze_keyring(true);
    wait_until("two rotations", || dev.server.counters().refreshes >= 2);
    laptop.reports(Code::Keyring, "not answering");
    dev.server
        .switch(|switches| *switches = Switches::default());
    dev.run(&["refresh"]).succeeds();
    assert_eq!(dev.sign_ins(), (1, 0));

    laptop.desktop.freeze_keyring(false);
    assert_all_is_saved(&dev);
    laptop.desktop.freeze_keyring(true);
    dev.run(&["refresh"]).succeeds();
    dev.run(&["quit"]).succeeds();
}

#[test]
fn awkward_secrets_and_a_long_token_come_back_whole_from_a_restarted_keyring() {
    let laptop = Laptop::with_agent();
    let long = Switches {
        token_form: TokenForm::Padded(6000),
        ..Switches::default()
    };
    let dev = laptop.account("dev", long);
    let password = " pä\\n:ß\t\"$(x)\\ ";
    dev.server
        .edit_user(USER, |user| user.password = password.into());
    dev.login(&["--password-stdin", "--remember"], password)
        .succeeds();

    laptop.desktop.stop_keyring().unwrap();
    laptop.desktop.start_keyring().unwrap();
    dev.run(&["refresh"]).succeeds();
    let token = dev.token();
    laptop.home.stop_keeper();
    for entry in laptop.desktop.keyring_entries().unwrap() {
        let is_plain = |byte: u8| byte.is_ascii_graphic() && byte != b'\\';
        assert!(
            entry.secret.len() <= 2560 && entry.secret.bytes().all(is_plain),
            "{entry:?}"
        );
    }

    laptop.desktop.stop_keyring().unwrap();
    laptop.desktop.start_keyring().unwrap();
    laptop.start();
    assert_eq!(dev.token(), token);
    dev.run(&["login"]).succeeds();
    assert_eq!(dev.sign_ins(), (2, 0));
}

#[test]
fn a_stale_token_in_a_keyring_that_fell_behind_is_not_used() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    laptop.desktop.lock_keyring().unwrap();
    dev.run(&["refresh"]).succeeds();
    laptop.kill();
    laptop.desktop.unlock_keyring().unwrap();
    dev.server.stop();
    laptop.start();
    assert_eq!(dev.run(&["token"]).exits(3).stdout, "");
    dev.server.restart().unwrap();
    dev.token();
}

#[test]
fn a_sign_out_or_removal_that_the_keyring_missed_is_made_up_for_at_the_next_start() {
    let cases = [
        ("logout", &["logout"][..]),
        ("remove", &["profile", "remove", "dev"]),
    ];
    side_by_side(cases, |_, command| {
        let laptop = Laptop::with_agent();
        let dev = laptop.signed_in("dev");
        laptop.desktop.lock_keyring().unwrap();
        dev.run(command).succeeds().says("not erased yet");
        laptop.kill();
        laptop.desktop.unlock_keyring().unwrap();
        assert_eq!(laptop.desktop.keyring_entries().unwrap().len(), 2);
        laptop.start();
        dev.run(&["token"]).exits(4);
        wait_until("the keyring to be emptied", || {
            laptop
                .desktop
                .keyring_entries()
                .is_ok_and(|entries| entries.is_empty())
        });
    });
}

#[test]
fn signing_in_by_hand_while_the_keyring_is_locked_does_not_cost_the_saved_key() {
    let cases = [
        ("password", ("--password-stdin", PASSWORD)),
        ("same key", ("--api-key-stdin", API_KEY)),
    ];
    side_by_side(cases, |_, (option, secret)| {
        let laptop = Laptop::with_agent();
        let dev = laptop.signed_in("dev");
        laptop.desktop.lock_keyring().unwrap();
        laptop.restart();
        dev.login(&[option], secret).succeeds();
        laptop.home.stop_keeper();

        laptop.desktop.unlock_keyring().unwrap();
        laptop.start();
        dev.run(&["login"]).succeeds();
    });
}

#[test]
fn a_key_that_was_replaced_while_the_keyring_was_locked_costs_one_failure_at_most() {
    let laptop = Laptop::with_agent();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    laptop.desktop.lock_keyring().unwrap();
    laptop.restart();
    dev.login(&["--api-key-stdin"], dev.server.regenerate_key(USER))
        .succeeds();
    laptop.home.stop_keeper();

    laptop.desktop.unlock_keyring().unwrap();
    for _ in 0..3 {
        laptop.restart();
        dev.run(&["token"]).exits(4);
    }
    assert!(dev.sign_ins().1 <= 1);
}

#[test]
fn a_proxy_password_and_a_gateway_key_wait_for_a_late_keyring() {
    let laptop = Laptop::with_agent();
    let dev = laptop.account("dev", Switches::default());
    let proxy = Tinyproxy::in_front_of(&dev.server, "right");
    let options = proxy.options_with(&["--api-key-stdin"]);
    dev.login(&options, format!("right\n{API_KEY}")).succeeds();
    let gateway = dev.run(&["gateway", "--json"]).succeeds().json();

    laptop.desktop.lock_keyring().unwrap();
    laptop.restart();
    laptop.reports(Code::Keyring, "locked");
    dev.run(&["gateway", "--json"]);
    laptop.desktop.unlock_keyring().unwrap();
    dev.reaches(State::Active);
    dev.run(&["refresh"]).succeeds();
    assert_eq!(dev.run(&["gateway", "--json"]).succeeds().json(), gateway);
}

#[test]
fn a_keeper_that_a_job_started_with_no_bus_names_the_cure_and_the_cure_works() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    let token = dev.token();
    laptop.home.stop_keeper();
    let mut job = laptop.home.roomkey(&["status"]);
    job.env("DBUS_SESSION_BUS_ADDRESS", "unix:path=/nonexistent")
        .output()
        .unwrap();

    dev.run(&["token"])
        .exits(4)
        .says("no session bus")
        .says("roomkey quit");
    laptop.home.run(&["quit"]).succeeds();
    assert_eq!((laptop.home.token(), dev.sign_ins()), (token, (1, 0)));
}
