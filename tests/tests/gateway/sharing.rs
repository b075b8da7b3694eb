use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use roomkey_protocol::internal::{Answer, Command};
use roomkey_simulator::{Endpoint, Fault, SAMPLE_PATH, Switches, USER};
use roomkey_tests::programs::{PATIENCE, wait_until};
use roomkey_tests::python::{Client, Library};

use crate::rig::Rig;

/// The simulator's defaults: v2 only, one session, and a refresh that kills the old token.
#[test]
fn three_kinds_of_client_share_one_session_through_five_rotations() {
    let rig = Rig::start(Switches::with_lifetime(12));
    let mut v2 = Client::start(Library::A360Mcp, &rig.url, USER, &rig.key);
    let mut v1 = Client::start(Library::AutomationAnywhere, &rig.url, USER, &rig.key);
    let local_tokens = [v2.sign_in().unwrap(), v1.sign_in().unwrap()];

    let (began, before) = (Instant::now(), rig.server.counters().refreshes);
    let keep_calling = |call: &mut dyn FnMut()| {
        let mut calls = 0;
        while rig.server.counters().refreshes < before + 5 {
            assert!(began.elapsed() < PATIENCE * 2, "the token stopped rotating");
            call();
            calls += 1;
            sleep(Duration::from_millis(20));
        }
        calls
    };
    let calls = scope(|threads| {
        let callers = [
            threads.spawn(|| keep_calling(&mut || assert_eq!(v2.call(SAMPLE_PATH), Ok(200)))),
            threads.spawn(|| {
                keep_calling(&mut || {
                    assert_eq!(v1.call(SAMPLE_PATH), Ok(200));
                    assert_eq!(v1.validate(), Ok(true));
                    v1.refresh().unwrap();
                })
            }),
            threads.spawn(|| keep_calling(&mut || rig.assert_works())),
        ];
        callers.map(|caller| caller.join().unwrap())
    });
    // One call on the server for each made here: no client covered a failure with a retry.
    assert!(calls.iter().all(|&count| count >= 5), "{calls:?}");
    assert_eq!(
        rig.server.requests_to(Endpoint::Sample).len(),
        calls.iter().sum::<usize>()
    );

    v1.log_out().unwrap();
    assert_eq!(
        (v1.call(SAMPLE_PATH), v2.call(SAMPLE_PATH)),
        (Ok(401), Ok(200))
    );
    v2.log_out().unwrap();
    rig.assert_works();

    let counters = rig.server.counters();
    assert_eq!(
        (counters.sign_ins, counters.stale_tokens, counters.logouts),
        (1, 0, 0)
    );
    assert_eq!(rig.server.requests_to(Endpoint::SignIn).len(), 1);
    let seen = format!("{:?}", rig.server.requests());
    assert!(
        local_tokens
            .iter()
            .chain([&rig.key])
            .all(|local| !seen.contains(local))
    );
}

#[test]
fn a_refresh_waits_for_a_request_that_is_on_its_way() {
    let rig = Rig::start(Switches::default());
    // The server looks at the token only after the delay.
    rig.server
        .fail_once(Endpoint::Sample, Fault::Delay(Duration::from_secs(3)));
    scope(|threads| {
        threads.spawn(|| rig.assert_works());
        wait_until("the request", || {
            !rig.server.requests_to(Endpoint::Sample).is_empty()
        });
        rig.home.run(&["refresh"]).succeeds();
    });
    let counters = rig.server.counters();
    assert_eq!((counters.refreshes, counters.stale_tokens), (1, 0));
}

#[test]
fn a_request_waits_for_a_refresh_that_is_under_way() {
    let rig = Rig::start(Switches::default());
    // The old token is dead during the delay, and the keeper does not have the new one yet.
    rig.server
        .fail_once(Endpoint::Refresh, Fault::DelayReply(Duration::from_secs(3)));
    scope(|threads| {
        threads.spawn(|| rig.home.run(&["refresh"]).succeeds());
        wait_until("the refresh", || rig.server.counters().refreshes == 1);
        rig.assert_works();
    });
    assert_eq!(rig.server.counters().stale_tokens, 0);
}

#[test]
fn a_request_that_hangs_does_not_cost_the_session() {
    let rig = Rig::start(Switches::with_lifetime(20));
    rig.server.fail_once(Endpoint::Sample, Fault::Hang);
    scope(|threads| {
        threads.spawn(|| rig.assert_error(502, "may have taken effect"));
        wait_until("the request", || {
            !rig.server.requests_to(Endpoint::Sample).is_empty()
        });
        let before = rig.server.counters().refreshes;
        wait_until("a refresh", || rig.server.counters().refreshes > before);
        rig.assert_works();
        rig.server.close_connections();
    });
    assert_eq!(rig.server.counters().sign_ins, 1);
}

#[test]
fn the_window_is_told_of_recent_calls_without_their_query() {
    let rig = Rig::start(Switches::default());
    rig.curl(&format!("{SAMPLE_PATH}?name=private"), &rig.key);
    rig.curl("/v2/other", "wrong");
    let Ok(Answer::GatewayCalls(calls)) = rig.home.ask(Command::GatewayCalls { profile: None })
    else {
        panic!("no list of calls");
    };
    let shown: Vec<_> = calls
        .iter()
        .map(|call| (&*call.method, &*call.path, call.status))
        .collect();
    assert_eq!(
        shown,
        [("POST", "/v2/other", 401), ("POST", SAMPLE_PATH, 200)]
    );
}
