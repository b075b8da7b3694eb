use std::time::Duration;

use roomkey_protocol::internal::State;
use roomkey_simulator::{API_KEY, Endpoint, Simulator, Switches, USER};
use roomkey_tests::programs::{ScratchHome, wait_until};

use crate::rig::Rig;

#[test]
fn a_signed_out_session_says_what_to_do_and_the_key_outlasts_it() {
    let rig = Rig::start(Switches::default());
    rig.home.run(&["logout"]).succeeds();
    rig.assert_error(401, "roomkey login");
    rig.home.login("dev", &rig.server.url(), USER, API_KEY);
    rig.assert_works();
}

#[test]
fn a_server_that_is_down_is_named_and_the_session_survives() {
    let rig = Rig::start(Switches::default());
    rig.server.stop();
    rig.assert_error(502, "refused the connection");
    rig.server.restart().unwrap();
    rig.assert_works();
    assert_eq!(rig.server.counters().sign_ins, 1);
}

#[test]
fn a_displaced_session_is_noticed_at_once_and_the_browser_is_left_alone() {
    let rig = Rig::start(Switches::default());
    let browser = rig.server.browser_sign_in(USER);
    assert_eq!(rig.sample().0, 401);
    wait_until("the keeper to notice", || {
        rig.home.snapshot().profiles[0].state == State::SigninNeeded
    });
    rig.assert_error(401, "roomkey login");
    assert!(rig.server.is_live(&browser));
}

#[test]
fn a_call_after_the_token_has_expired_signs_in_again() {
    let rig = Rig::start(Switches::with_lifetime(4));
    rig.server.stop();
    std::thread::sleep(Duration::from_secs(5));
    rig.server.restart().unwrap();
    wait_until("a call to work", || rig.sample().0 == 200);
    assert_eq!(rig.server.requests_to(Endpoint::Sample).len(), 1);
}

#[test]
fn a_profile_that_moves_takes_its_gateway_along() {
    let rig = Rig::start(Switches::default());
    rig.assert_works();
    let other = Simulator::start(Switches::default()).unwrap();
    rig.home.login("dev", &other.url(), USER, API_KEY);
    rig.assert_works();
    let calls = |server: &Simulator| server.requests_to(Endpoint::Sample).len();
    assert_eq!((calls(&rig.server), calls(&other)), (1, 1));
}

/// The simulator stands in for the proxy as well, so the made-up name is never looked up.
#[test]
fn the_systems_proxy_is_used_for_other_machines_and_not_for_this_one() {
    let proxy = Simulator::start(Switches::default()).unwrap();
    let mut home = ScratchHome::new();
    home.set("HTTP_PROXY", proxy.url());
    let login = [
        "login",
        "--url",
        "http://room.test",
        "--allow-http",
        "--user",
        USER,
        "--api-key-stdin",
    ];
    home.pipe(&login, API_KEY).succeeds();
    let rig = Rig::signed_in(home, "default", proxy);
    rig.assert_works();
    let call = &rig.server.requests_to(Endpoint::Sample)[0];
    assert!(
        call.target.starts_with("http://room.test/"),
        "{}",
        call.target
    );

    let local = Simulator::start(Switches::default()).unwrap();
    rig.home.login("local", &local.url(), USER, API_KEY);
    assert_eq!(
        (rig.server.counters().sign_ins, local.counters().sign_ins),
        (1, 1)
    );
}
