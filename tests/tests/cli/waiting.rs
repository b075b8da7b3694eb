//! Who holds a caller up, what it is told, and what a refresh waits for.

use std::fs::{File, read_to_string};
use std::process::{Child, Stdio};
use std::thread::{scope, sleep};
use std::time::Duration;

use roomkey_simulator::{Endpoint, Fault, SAMPLE_PATH, Switches, VERSION_PATH};
use roomkey_tests::http;
use roomkey_tests::programs::{ScratchHome, wait_until};

use crate::{signed_in, signed_in_with};

/// So nearly all of a 20-minute token that one a few seconds old will not do.
const ALL: &str = "17m56s";
const TOO_OLD: Duration = Duration::from_millis(4500);

/// Starts a `roomkey token` that must wait, and returns once it has said why.
fn waiter(home: &ScratchHome, why: &str) -> Child {
    let log = home.path().join("waiter.txt");
    let mut command = home.roomkey(&["token", "--min-valid", ALL, "--profile", "dev"]);
    command
        .stdout(Stdio::null())
        .stderr(File::create(&log).unwrap());
    let waiter = command.spawn().unwrap();
    wait_until("the notice", || {
        let said = read_to_string(&log).unwrap();
        said.contains(why) && said.contains("`roomkey refresh --profile dev`")
    });
    waiter
}

#[test]
fn a_program_that_has_ended_holds_nobody_up() {
    let (server, home) = signed_in();
    for refreshes in 1..=2 {
        sleep(TOO_OLD);
        home.run(&["exec", "--min-valid", ALL, "true"]).succeeds();
        assert_eq!(server.counters().refreshes, refreshes);
    }
}

#[test]
fn a_running_program_is_named_and_waited_for_as_is_a_child_that_it_leaves() {
    let closes_all = r#"for fd in 3 4 5 6 7 8 9; do eval "exec $fd>&-"; done; touch "$1"; cat"#;
    let leaves_a_child = r#"exec 9<&0; (touch "$1"; cat <&9) &"#;
    for script in [closes_all, leaves_a_child] {
        let (server, home) = signed_in();
        let began = home.path().join("began");
        let mut command = home.roomkey(&["exec", "--", "/bin/sh", "-c", script, "sh"]);
        let mut program = command.arg(&began).stdin(Stdio::piped()).spawn().unwrap();
        let input = program.stdin.take();
        wait_until("the program", || began.exists());
        scope(|threads| {
            threads.spawn(|| program.wait());
            sleep(TOO_OLD);
            let mut waiter = waiter(&home, "promised to sh, which is still running");
            assert_eq!(server.counters().refreshes, 0);
            drop(input);
            wait_until("the refresh", || server.counters().refreshes == 1);
            assert!(waiter.wait().unwrap().success());
        });
    }
}

#[test]
fn a_refresh_waits_for_a_slow_api_call() {
    let (server, home) = signed_in_with(Switches::with_lifetime(12));
    // The server looks at the token only after the delay, which is more than a promise lasts.
    server.fail(Endpoint::Sample, Fault::Delay(Duration::from_millis(3500)));
    while server.counters().refreshes < 2 {
        home.run(&["api", SAMPLE_PATH]).succeeds();
    }
    assert_eq!(server.counters().stale_tokens, 0);
}

#[test]
fn a_call_that_outlasts_its_token_is_not_blamed_on_a_sign_in_elsewhere() {
    let (server, home) = signed_in();
    server.fail_once(Endpoint::Sample, Fault::Delay(Duration::from_secs(9)));
    scope(|threads| {
        threads.spawn(|| {
            home.run(&["api", SAMPLE_PATH])
                .exits(3)
                .says("The session is fine")
        });
        wait_until("the call", || {
            !server.requests_to(Endpoint::Sample).is_empty()
        });
        home.run(&["refresh"]).succeeds();
    });
}

#[test]
fn min_valid_behind_a_long_gateway_call_is_told_why_and_others_go_on() {
    let (server, home) = signed_in();
    let gateway = home.gateway("dev");
    let call = |path| http::status(&gateway.url, path, &gateway.key);
    server.fail_once(Endpoint::Sample, Fault::Hang);
    scope(|threads| {
        threads.spawn(|| call(SAMPLE_PATH));
        wait_until("the call", || {
            !server.requests_to(Endpoint::Sample).is_empty()
        });
        sleep(TOO_OLD);
        let mut waiter = waiter(&home, "A long call");
        assert_eq!(call(VERSION_PATH), Some(200));
        assert_eq!(server.counters().refreshes, 0);
        server.close_connections();
        assert!(waiter.wait().unwrap().success());
    });
}
