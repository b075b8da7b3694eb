//! Sleep, and clocks that are set. Tokens here live the real 20 minutes.

use std::time::Duration;

use roomkey_protocol::internal::{AutoSignIn, Code, Reason, State};
use roomkey_simulator::{Switches, USER};
use roomkey_tests::programs::wait_until;

use crate::rig::Laptop;

const MINUTE: i64 = 60_000;

#[test]
fn a_nap_keeps_the_token_and_a_longer_one_is_followed_by_a_refresh() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    let first = dev.token();

    laptop.sleep(3, &[&dev]);
    assert_eq!(dev.token(), first);
    let left = dev.view().token.unwrap().expires_at - laptop.now();
    assert!((15 * MINUTE..=17 * MINUTE).contains(&left), "{left} ms");

    laptop.sleep(12, &[&dev]);
    wait_until("a refresh that nobody asked for", || {
        !dev.server.is_live(&first)
    });
    dev.token();
    assert_eq!(
        (dev.sign_ins(), dev.server.counters().refreshes),
        ((1, 0), 1)
    );
    dev.told(&[]);
}

#[test]
fn after_a_night_only_a_sign_in_that_harms_no_browser_happens_unasked() {
    let laptop = Laptop::with_false_clock();
    let single = laptop.signed_in("single");
    let multi = laptop
        .account("multi", Switches::default())
        .multi_session(true)
        .signed_in();
    let never = laptop.signed_in("never").auto_sign_in(AutoSignIn::Never);

    laptop.sleep(9 * 60, &[&single, &multi, &never]);
    let browser = single.server.browser_sign_in(USER);

    wait_until("a sign-in in the background", || multi.sign_ins() == (2, 0));
    multi.reaches(State::Active);
    multi.told(&[]);

    assert!(single.is_lost(Reason::Expired).signs_in_on_demand);
    let notices = single.told(&["session expired"]);
    assert!(
        notices[0].body.contains("when you next ask for a token"),
        "{notices:?}"
    );
    assert!(single.server.is_live(&browser));
    single.token();
    single.told(&["session expired", "session restored"]);

    never
        .run(&["token"])
        .exits(4)
        .says("expired")
        .says("roomkey login");
    never.told(&["session expired"]);
    assert_eq!(never.sign_ins(), (1, 0));
}

#[test]
fn the_first_command_after_any_sleep_gets_a_live_token() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    for minutes in [1, 9, 17, 19, 20, 21, 60 * 24 * 30] {
        dev.run(&["refresh"]).succeeds();
        laptop.sleep(minutes, &[&dev]);
        let token = dev.token();
        dev.server.advance(Duration::from_secs(299));
        assert!(
            dev.server.is_live(&token),
            "after {minutes} minutes it did not last five more"
        );
    }
    assert_eq!(dev.sign_ins(), (4, 0));
}

#[test]
fn a_network_that_is_slow_to_wake_is_not_reported() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    dev.server.stop();
    laptop.sleep(12, &[&dev]);
    assert_eq!(
        dev.reaches(State::Retrying).problem.unwrap().code,
        Code::Connect
    );

    dev.server.restart().unwrap();
    wait_until("the overdue refresh", || {
        dev.server.counters().refreshes == 1
    });
    dev.reaches(State::Active);
    dev.told(&[]);
}

#[test]
fn waking_off_the_vpn_gives_no_dead_token_and_the_session_returns_with_it() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    dev.server.stop();
    laptop.sleep(60, &[&dev]);
    assert_eq!(
        dev.run(&["token"])
            .exits(3)
            .says("refused the connection")
            .stdout,
        ""
    );

    dev.server.restart().unwrap();
    dev.token();
    assert_eq!(dev.sign_ins(), (2, 0));
}

#[test]
fn setting_the_clock_either_way_breaks_no_promise_and_tells_nobody() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    let promised = dev.token();
    for minutes in [12, -12, 15 * 60, -30 * 60, 15 * 60, 19, -1] {
        laptop.move_clock(minutes * 60);
        assert_eq!(dev.token(), promised, "after a jump of {minutes} minutes");
        let left = dev.view().token.unwrap().expires_at - laptop.now();
        assert!(
            (17 * MINUTE..=20 * MINUTE).contains(&left),
            "{left} ms after {minutes} minutes"
        );
    }
    dev.told(&[]);
    assert!(dev.server.is_live(&promised));
    assert_eq!(dev.sign_ins(), (1, 0));
}

#[test]
fn a_sleep_cannot_hide_behind_a_clock_that_was_set_back() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop
        .account("dev", Switches::with_lifetime(6))
        .signed_in();
    laptop.suspended(|| {
        std::thread::sleep(Duration::from_secs(7));
        laptop.move_clock(-7);
    });
    dev.server
        .switch(|switches| *switches = Switches::default());
    dev.token();
    assert_eq!(dev.sign_ins(), (2, 0));
}

#[test]
fn a_session_resumes_after_a_restart_whatever_happened_to_the_clock_meanwhile() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    let promised = dev.token();
    for hours in [15, -30] {
        laptop.kill();
        laptop.move_clock(hours * 3600);
        laptop.start();
        assert_eq!(dev.token(), promised, "after a jump of {hours} hours");
    }
    dev.told(&[]);

    laptop.kill();
    dev.server.advance(Duration::from_secs(3600));
    laptop.move_clock(3600);
    laptop.start();
    dev.is_lost(Reason::Expired);
    assert_ne!(dev.token(), promised);
}

#[test]
fn a_pause_lasts_through_sleep_and_a_restart_and_signs_nobody_in() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    dev.run(&["pause"]).succeeds();
    laptop.sleep(60, &[&dev]);
    dev.run(&["token"]).exits(4).says("roomkey resume");
    let asked = dev.server.counters().requests;
    assert_eq!(dev.sign_ins(), (1, 0));

    laptop.restart();
    dev.told(&[]);
    assert_eq!(
        (dev.view().state, dev.server.counters().requests),
        (State::Paused, asked)
    );
    dev.run(&["resume"]).succeeds();
    dev.token();
}

#[test]
fn a_reply_that_waited_out_a_sleep_is_not_taken_for_a_fresh_token() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    dev.during_a_refresh(3, || {
        laptop.sleep(60, &[&dev]);
        dev.token();
    });
    assert_eq!(dev.sign_ins(), (2, 0));
}

#[test]
fn a_browser_sign_in_during_a_nap_is_found_before_any_token_is_handed_out() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    let browser = dev.server.browser_sign_in(USER);
    laptop.sleep(2, &[&dev]);
    dev.run(&["token"])
        .exits(4)
        .says("signed in somewhere else");
    dev.told(&["signed out by Control Room"]);
    assert!(dev.server.is_live(&browser));
}

#[test]
fn a_copied_token_that_died_in_a_sleep_leaves_the_clipboard() {
    let laptop = Laptop::with_false_clock();
    let dev = laptop.signed_in("dev");
    dev.run(&["copy"]).succeeds();
    wait_until("the copy", || {
        laptop
            .desktop
            .clipboard()
            .is_some_and(|text| dev.server.is_live(&text))
    });
    dev.server.stop();
    laptop.sleep(30, &[&dev]);
    wait_until("an empty clipboard", || {
        laptop.desktop.clipboard().is_none()
    });
}
