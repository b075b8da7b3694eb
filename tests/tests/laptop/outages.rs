//! The server, or the way to it, fails for a while.

use std::time::Duration;

use roomkey_protocol::internal::{Code, Reason, SavedSecret, State};
use roomkey_simulator::{Endpoint, Fault, OldToken, Simulator, Switches, USER};
use roomkey_tests::programs::wait_until;

use crate::rig::{Laptop, side_by_side};

#[test]
fn each_kind_of_outage_is_named_told_once_and_outlived() {
    let laptop = Laptop::with_tray();
    let elsewhere = Simulator::start(Switches::default()).unwrap();
    let cases = [
        ("vpn-page", (Fault::Html401, Code::NotControlRoom, "VPN")),
        (
            "stranger",
            (
                Fault::json(401, r#"{"error":"denied"}"#),
                Code::NotControlRoom,
                "HTTP 401",
            ),
        ),
        (
            "empty",
            (
                Fault::json(200, "{}"),
                Code::NotControlRoom,
                "not as a Control Room",
            ),
        ),
        (
            "limit",
            (Fault::RateLimited(None), Code::RateLimited, "429"),
        ),
        ("error", (Fault::Status(500), Code::ServerError, "500")),
        ("balancer", (Fault::Status(502), Code::ServerError, "502")),
        ("down", (Fault::Status(503), Code::ServerError, "503")),
        (
            "redirect",
            (
                Fault::Redirect(elsewhere.url()),
                Code::Redirect,
                "never follows",
            ),
        ),
        ("silent", (Fault::Hang, Code::Timeout, "in time")),
        ("cut", (Fault::DropRequest, Code::Dropped, "connection")),
    ];
    side_by_side(cases, |name, (fault, code, words)| {
        let dev = laptop
            .account(name, Switches::with_lifetime(30))
            .signed_in();
        dev.server.fail(Endpoint::Any, fault);
        let view = dev.reaches(State::Retrying);
        assert_eq!(
            (view.problem.unwrap().code, view.saved_secret),
            (code, SavedSecret::Usable)
        );
        wait_until("more tries", || {
            dev.server.requests_to(Endpoint::Refresh).len() >= 3
        });

        dev.server.clear_faults();
        dev.reaches(State::Active);
        dev.token();
        let notices = dev.told(&["refresh failed", "session restored"]);
        assert!(notices[0].body.contains(words), "{notices:?}");
        assert_eq!(dev.sign_ins(), (1, 0));
    });
    assert_eq!(elsewhere.counters().connections, 0);
}

#[test]
fn retry_after_is_honoured_however_often_a_script_asks() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    let before = dev.server.requests().len();
    dev.server
        .fail_once(Endpoint::Refresh, Fault::RateLimited(Some(3)));
    dev.run(&["refresh"]).exits(3);
    wait_until("a refresh to work", || {
        // No token that is over two seconds old will do.
        dev.run(&["exec", "--min-valid", "17m58s", "true"]);
        dev.server.counters().refreshes > 0
    });
    let requests = &dev.server.requests()[before..];
    assert_eq!(requests[0].endpoint, Endpoint::Refresh);
    assert!(requests[1].at - requests[0].at >= Duration::from_millis(2990));
}

#[test]
fn an_outage_that_outlasts_the_token_is_three_notifications_and_erases_nothing() {
    let laptop = Laptop::with_tray();
    side_by_side(
        [("single", false), ("multi", true)],
        |name, multi_session| {
            let dev = laptop
                .account(name, Switches::with_lifetime(8))
                .multi_session(multi_session)
                .signed_in();
            dev.server.fail(Endpoint::Any, Fault::Html401);
            assert_eq!(
                dev.is_lost(Reason::Expired).saved_secret,
                SavedSecret::Usable
            );
            for _ in 0..4 {
                assert_eq!(dev.run(&["token"]).exits(3).says("VPN").stdout, "");
            }
            dev.told(&["refresh failed", "session expired"]);
            dev.run(&["whoami"]).succeeds().prints("AAE_Basic");

            dev.server
                .switch(|switches| *switches = Switches::default());
            dev.server.clear_faults();
            if multi_session {
                dev.reaches(State::Active);
            }
            dev.token();
            dev.told(&["refresh failed", "session expired", "session restored"]);
            assert_eq!(dev.sign_ins(), (2, 0));
        },
    );
}

#[test]
fn a_lost_refresh_reply_is_an_expiry_and_its_dead_token_is_never_handed_out() {
    let laptop = Laptop::with_tray();
    let cases = [
        ("killed", (OldToken::Dead, 2)),
        ("spared", (OldToken::ValidUntilExpiry, 1)),
    ];
    side_by_side(cases, |name, (old_token, sign_ins)| {
        let dev = laptop
            .account(
                name,
                Switches {
                    old_token,
                    ..Switches::default()
                },
            )
            .signed_in();
        dev.server.fail(Endpoint::Any, Fault::Status(503));
        dev.server.fail_once(Endpoint::Refresh, Fault::DropReply);
        dev.run(&["refresh"]).exits(3);
        assert_eq!(dev.run(&["token"]).exits(3).stdout, "");

        dev.server.clear_faults();
        if old_token == OldToken::Dead {
            dev.is_lost(Reason::Expired);
            dev.token();
            dev.told(&["refresh failed", "session expired", "session restored"]);
        } else {
            dev.token();
            dev.told(&["refresh failed", "session restored"]);
        }
        assert_eq!(dev.sign_ins(), (sign_ins, 0));
    });
}

#[test]
fn a_kill_while_a_refresh_reply_is_on_its_way_leaves_no_dead_token_to_hand_out() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    dev.during_a_refresh(600, || {
        laptop.kill();
    });
    dev.server.stop();
    laptop.start();
    assert_eq!(dev.run(&["token"]).exits(3).stdout, "");
    dev.server.restart().unwrap();
    dev.token();
}

#[test]
fn checks_that_fail_while_the_token_is_young_disturb_nobody() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    let dev = laptop.signed_in("dev");
    let token = dev.token();
    for _ in 0..3 {
        dev.server.fail(Endpoint::Any, Fault::Html401);
        dev.reaches(State::Retrying);
        assert_eq!(dev.token(), token);
        dev.server.clear_faults();
        dev.reaches(State::Active);
    }
    dev.told(&[]);
    assert_eq!(dev.server.user(USER).failures, 0);
}
