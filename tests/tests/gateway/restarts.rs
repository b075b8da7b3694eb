//! With a real keyring, which is where the key is kept.

use std::net::TcpListener;

use roomkey_protocol::internal::Code;
use roomkey_simulator::{SAMPLE_PATH, Switches};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::programs::{wait_for, wait_until};

use crate::rig::{DEPLOY, Rig};

fn on(desktop: &Desktop) -> Rig {
    Rig::in_home(desktop.scratch_home(), Switches::default())
}

#[test]
fn a_restart_closes_the_guard_and_keeps_a_tools_local_token_in_its_scope() {
    let desktop = Desktop::with(Parts::HEADLESS).unwrap();
    let rig = on(&desktop);
    let token = rig.local_token(&rig.add_key(&["reports", "--read-only"]));
    rig.guard();
    rig.allow_changes(3_600_000);
    assert_eq!(rig.refusal(DEPLOY, &token).1, "roomkey.read.only");
    rig.home.token();
    rig.home.stop_keeper();
    rig.home.run(&["token"]).exits(1).says("guarded");
    wait_until("the gateway", || rig.curl(SAMPLE_PATH, &token).0 == 200);
    assert_eq!(rig.refusal(DEPLOY, &token).1, "roomkey.read.only");
    assert_eq!(rig.refusal(DEPLOY, &rig.key).1, "roomkey.guard");
}

#[test]
fn the_port_the_key_and_local_tokens_outlast_a_quit_and_a_kill() {
    let desktop = Desktop::with(Parts::HEADLESS).unwrap();
    let rig = on(&desktop);
    let (_, grant) = rig.curl("/v2/authentication/token", &rig.key);
    let local_token = grant["token"].as_str().unwrap();
    rig.home.stop_keeper();
    for _ in 0..2 {
        assert_eq!(rig.sample().0, 0);
        let mut agent = rig.home.start_agent();
        wait_until("the gateway to listen", || rig.sample().0 != 0);
        rig.assert_works();
        assert_eq!(rig.curl(SAMPLE_PATH, local_token).0, 200);
        agent.kill().unwrap();
        agent.wait().unwrap();
    }
    assert_eq!(rig.server.counters().sign_ins, 1);

    let renewed = rig
        .home
        .run(&["gateway", "--new-key", "--json"])
        .succeeds()
        .json();
    assert_eq!(renewed["url"], rig.url);
    assert_eq!(
        rig.curl(SAMPLE_PATH, renewed["key"].as_str().unwrap()).0,
        200
    );
    assert_eq!(
        (rig.sample().0, rig.curl(SAMPLE_PATH, local_token).0),
        (401, 401)
    );
}

#[test]
fn a_port_taken_during_a_restart_is_reported_until_it_is_free() {
    let desktop = Desktop::with(Parts::HEADLESS).unwrap();
    let rig = on(&desktop);
    rig.home.stop_keeper();
    let squatter = TcpListener::bind(rig.url.trim_start_matches("http://")).unwrap();

    rig.home.run(&["token"]).succeeds();
    let problem = wait_for("the problem", || {
        rig.home.snapshot().profiles[0].gateway_problem.clone()
    });
    assert_eq!(problem.code, Code::PortTaken);
    let status = rig.home.run(&["status"]).succeeds();
    assert!((status.stdout + &status.stderr).contains("sending their key"));
    rig.home
        .run(&["gateway"])
        .exits(1)
        .says("sending their key");

    drop(squatter);
    rig.home.run(&["gateway"]).succeeds().prints(&rig.url);
    rig.assert_works();
}
