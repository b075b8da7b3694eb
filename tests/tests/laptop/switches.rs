//! Whichever way the unconfirmed facts fall, the session lives.

use std::time::Duration;

use roomkey_protocol::internal::{Reason, State};
use roomkey_simulator::*;
use roomkey_tests::programs::wait_until;

use crate::rig::{Laptop, side_by_side};

const HOURS_15: i64 = 15 * 3600;

type Change = fn(&mut Switches);

/// Each setting that is not the default. Those of failed sign-ins have a test of their own.
const SETTINGS: [(&str, Change); 21] = [
    ("default", |_| {}),
    ("v1-denied", |s| s.age = ServerAge::V1Denied),
    ("both-versions", |s| s.age = ServerAge::Both),
    ("v1-only", |s| s.age = ServerAge::V1Only),
    ("grace", |s| {
        s.old_token = OldToken::Grace(Duration::from_secs(1))
    }),
    ("old-token-lives", |s| {
        s.old_token = OldToken::ValidUntilExpiry
    }),
    ("token-only", |s| s.refresh_reply = RefreshReply::TokenOnly),
    ("ttl-positive", |s| s.ttl = Ttl::Positive),
    ("ttl-text", |s| s.ttl = Ttl::Text),
    ("no-body", |s| s.refresh_body = Unexpected::Rejected),
    ("displaces", |s| s.second_login = SecondLogin::Displaces),
    ("cap-of-five", |s| s.second_login = SecondLogin::CapOfFive),
    ("no-multiple-login", |s| {
        s.multiple_login = Unexpected::Rejected
    }),
    ("self-forbidden", |s| s.own_user = OwnUser::Forbidden),
    ("self-not-found", |s| s.own_user = OwnUser::NotFound),
    ("long-limit", |s| {
        s.session_limit = Some(Duration::from_secs(3600))
    }),
    ("long-token", |s| s.token_form = TokenForm::Padded(6000)),
    ("opaque", |s| {
        (s.token_form, s.ttl) = (TokenForm::Opaque, Ttl::Text)
    }),
    ("server-ahead", |s| s.clock_offset = HOURS_15),
    ("server-behind", |s| s.clock_offset = -HOURS_15),
    ("all-awkward", |s| {
        (s.age, s.own_user) = (ServerAge::V1Denied, OwnUser::Forbidden);
        (s.refresh_reply, s.refresh_body) = (RefreshReply::TokenOnly, Unexpected::Rejected);
        (s.multiple_login, s.clock_offset) = (Unexpected::Rejected, -HOURS_15);
    }),
];

#[test]
fn under_every_switch_one_sign_in_lasts_through_rotations_until_it_is_displaced() {
    let laptop = Laptop::with_agent();
    laptop.check_every_second();
    side_by_side(SETTINGS, |name, change| {
        let dev = laptop.account(name, Switches::with_lifetime(16));
        dev.server.switch(change);
        dev.login(&["--password-stdin", "--remember"], PASSWORD)
            .succeeds();
        // An opaque token gives no lifetime before its first refresh.
        dev.run(&["refresh"]).succeeds();
        wait_until("two rotations", || dev.server.counters().refreshes >= 3);
        dev.token();
        dev.run(&["can", "deploy"]).succeeds();
        let seen = dev.server.counters();
        assert_eq!(
            (seen.sign_ins, seen.stale_tokens, seen.most_in_flight),
            (1, 0, 1)
        );
        assert!(seen.refreshes < 8, "{seen:?}");

        dev.server
            .switch(|switches| switches.lifetime = Duration::from_secs(1200));
        dev.run(&["refresh"]).succeeds();
        dev.server.browser_sign_in(USER);
        dev.is_lost(Reason::Displaced);
        dev.run(&["login"]).succeeds();
        let token = dev.token();
        dev.run(&["logout"]).succeeds();
        assert!(!dev.server.is_live(&token));
        assert_eq!(dev.sign_ins(), (2, 0));
    });
}

#[test]
fn a_wrong_secret_costs_one_failure_on_every_server_however_it_is_refused() {
    let laptop = Laptop::with_agent();
    for age in [
        ServerAge::V2Only,
        ServerAge::V1Denied,
        ServerAge::Both,
        ServerAge::V1Only,
    ] {
        for (failed_login, code, words) in [
            (
                FailedLogin::Unauthorized,
                4,
                "rejected the user name or password",
            ),
            (
                FailedLogin::Forbidden,
                4,
                "rejected the user name or password",
            ),
            (
                FailedLogin::ServerError,
                3,
                "may have counted as a failed sign-in",
            ),
        ] {
            let dev = laptop.account(
                "dev",
                Switches {
                    age,
                    failed_login,
                    ..Switches::default()
                },
            );
            dev.login(&["--password-stdin"], "wrong")
                .exits(code)
                .says(words);
            assert_eq!(dev.sign_ins(), (0, 1), "{age:?} {failed_login:?}");
        }
    }
}

#[test]
fn a_multi_session_users_password_leaves_the_browser_signed_in_from_then_on() {
    let laptop = Laptop::with_agent();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true);
    dev.login(&["--password-stdin", "--remember"], PASSWORD)
        .succeeds();
    laptop.restart();
    let browser = dev.server.browser_sign_in(USER);
    dev.run(&["login"]).succeeds();
    assert!(dev.server.is_live(&browser));
}

#[test]
fn a_session_that_meets_an_absolute_limit_gives_no_dead_token_and_one_login_mends_it() {
    let laptop = Laptop::with_agent();
    laptop.check_every_second();
    let limited = Switches {
        session_limit: Some(Duration::from_secs(600)),
        ..Switches::default()
    };
    let single = laptop.account("single", limited.clone()).signed_in();
    let multi = laptop
        .account("multi", limited)
        .multi_session(true)
        .signed_in();
    for dev in [&single, &multi] {
        dev.server.advance(Duration::from_secs(600));
    }
    wait_until("a sign-in in the background", || multi.sign_ins() == (2, 0));
    multi.token();
    single.reaches(State::SigninNeeded);
    single
        .run(&["token"])
        .exits(4)
        .says("ended the session early");
    single.run(&["login"]).succeeds();
    single.token();
}

#[test]
fn a_token_that_is_not_a_jwt_gets_a_cautious_lifetime_and_survives_a_kill() {
    let laptop = Laptop::with_tray();
    let opaque = Switches {
        token_form: TokenForm::Opaque,
        ..Switches::default()
    };
    let dev = laptop.account("dev", opaque).signed_in();
    let times = dev.view().token.unwrap();
    assert!(
        (60_000..=600_000).contains(&(times.expires_at - times.issued_at)),
        "{times:?}"
    );
    let token = dev.token();
    laptop.kill();
    laptop.start();
    assert_eq!(dev.token(), token);
    dev.told(&[]);
}
