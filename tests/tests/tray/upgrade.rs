use std::process::Command;

use roomkey_protocol::internal::VERSION;
use roomkey_simulator::{API_KEY, Simulator, Switches, USER};
use roomkey_tests::desktop::Desktop;
use roomkey_tests::programs::{Outcome, wait_until};

fn install(variable: &str) {
    let package = std::env::var_os(variable).expect("Run this with `cargo xtask test-upgrade`.");
    let mut apt = Command::new(if rustix::process::geteuid().is_root() {
        "env"
    } else {
        "sudo"
    });
    apt.args([
        "apt-get",
        "install",
        "--yes",
        "--no-install-recommends",
        "--no-remove",
    ]);
    Outcome::of(apt.arg(package), "").succeeds();
}

#[test]
#[ignore = "run by `cargo xtask test-upgrade`; it installs packages"]
fn the_previous_deb_is_upgraded_while_it_runs_and_keeps_its_session_key_and_gateway() {
    let (server, desktop) = (
        Simulator::start(Switches::default()).unwrap(),
        Desktop::start().unwrap(),
    );
    let home = desktop.scratch_home();
    let pipe = |arguments: &[&str], input| {
        Outcome::of(
            home.command("/usr/bin/roomkey")
                .arg("--no-start")
                .args(arguments),
            input,
        )
    };
    let run = |arguments: &[&str]| pipe(arguments, "");
    let start = || {
        let app = desktop.spawn(
            desktop
                .apply(&mut home.command("/usr/bin/roomkey-tray"))
                .arg("--hidden"),
        );
        wait_until("the app to listen", || home.has_keeper());
        app.unwrap()
    };
    install("ROOMKEY_PREVIOUS_DEB");
    assert!(!run(&["--version"]).succeeds().stdout.contains(VERSION));
    let _old = start();
    pipe(
        &[
            "login",
            "--url",
            &server.url(),
            "--user",
            USER,
            "--api-key-stdin",
        ],
        API_KEY,
    )
    .succeeds();
    let shown =
        || [&["token"][..], &["gateway", "--json"]].map(|command| run(command).succeeds().stdout);
    let before = shown();

    install("ROOMKEY_DEB");
    run(&["--version"]).prints(VERSION);
    assert_eq!(shown(), before, "the new command line, with the old app");
    run(&["quit"]).succeeds();
    let _new = start();
    assert_eq!(shown(), before);
    run(&["refresh"]).succeeds();
    assert_eq!(server.counters().sign_ins, 1);
    run(&["login"]).succeeds();
}
