use roomkey_protocol::internal::VERSION;
use roomkey_simulator::{API_KEY, Simulator, Switches, USER};
use roomkey_tests::programs::wait_until;

use crate::prefix::{Prefix, package};

#[test]
#[ignore = "run by `cargo xtask test-upgrade`"]
fn the_previous_release_is_upgraded_while_it_runs_and_keeps_its_session_key_and_gateway() {
    let (server, windows) = (
        Simulator::start(Switches::default()).unwrap(),
        Prefix::new(),
    );
    windows
        .run(package("ROOMKEY_PREVIOUS_INSTALLER"), &["/S"])
        .succeeds();
    let program = windows.installed("roomkey.exe");
    let run = |arguments: &[&str]| windows.run(&program, arguments);
    assert!(!run(&["--version"]).succeeds().stdout.contains(VERSION));
    let login = [
        "login",
        "--url",
        &server.url(),
        "--user",
        USER,
        "--api-key-stdin",
    ];
    windows.pipe(&program, &login, API_KEY).succeeds();
    let shown =
        || [&["token"][..], &["gateway", "--json"]].map(|command| run(command).succeeds().stdout);
    let before = shown();

    windows.install();
    run(&["--version"]).prints(VERSION);
    wait_until("the installer to start the app again", || {
        run(&["status", "--no-start"]).code == Some(0)
    });
    assert_eq!(shown(), before);
    run(&["refresh"]).succeeds();
    assert_eq!(server.counters().sign_ins, 1);
    run(&["login"]).succeeds();
}
