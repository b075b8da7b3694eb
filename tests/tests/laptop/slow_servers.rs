//! Replies that come late, and servers that ask for a wait.

use std::time::Duration;

use roomkey_protocol::internal::State;
use roomkey_simulator::{Endpoint, Fault, Switches};
use roomkey_tests::programs::wait_until;

use crate::rig::Laptop;

#[test]
fn a_refresh_that_is_answered_after_35_seconds_keeps_the_session() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    dev.server.fail_once(
        Endpoint::Refresh,
        Fault::DelayReply(Duration::from_secs(35)),
    );
    dev.run(&["refresh"]).succeeds().says("slow to answer");
    dev.token();
    assert_eq!(
        (dev.sign_ins(), dev.server.counters().stale_tokens),
        ((1, 0), 0)
    );
}

#[test]
fn a_late_reply_counts_even_after_a_second_refresh_was_refused() {
    let laptop = Laptop::with_agent();
    let dev = laptop
        .account("dev", Switches::with_lifetime(40))
        .signed_in();
    dev.server.fail_once(
        Endpoint::Refresh,
        Fault::DelayReply(Duration::from_secs(14)),
    );
    dev.run(&["refresh"]).exits(3);
    wait_until("the second refresh", || {
        dev.server.counters().stale_tokens == 1
    });
    assert_eq!(dev.token(), dev.server.tokens()[1]);
    assert_eq!(dev.sign_ins(), (1, 0));
}

#[test]
fn an_hours_retry_after_is_told_and_gives_way_to_refresh_and_to_the_deadline() {
    let laptop = Laptop::with_tray();
    let dev = laptop
        .account("dev", Switches::with_lifetime(20))
        .signed_in();
    let wait_an_hour = || {
        let fault = Fault::Custom {
            status: 503,
            headers: vec![("retry-after".into(), "3600".into())],
            body: Vec::new(),
        };
        dev.server.fail_once(Endpoint::Refresh, fault);
        dev.run(&["refresh"]).exits(3).says("no requests until");
    };
    wait_an_hour();
    dev.run(&["refresh"]).succeeds();
    wait_an_hour();
    dev.reaches(State::Active);
    assert_eq!(
        (dev.sign_ins(), dev.server.counters().refreshes),
        ((1, 0), 2)
    );
    let notices = laptop.desktop.notifications();
    assert!(notices[0].body.contains("no requests until"), "{notices:?}");
}
