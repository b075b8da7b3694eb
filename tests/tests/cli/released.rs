//! After an upgrade, the last release's `roomkey` may still be the caller, the host or the keeper.
//! `cargo xtask test-released` builds that program, and runs these.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use roomkey_simulator::{API_KEY, Certificate, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::host::Host;
use roomkey_tests::http;
use roomkey_tests::programs::{Outcome, ScratchHome, program, wait_until};

use crate::server;

fn released() -> PathBuf {
    let path = std::env::var_os("ROOMKEY_RELEASED_CLI");
    path.expect("run `cargo xtask test-released`").into()
}

fn with_keeper(keeper: &Path, test: impl FnOnce(&ScratchHome)) {
    let home = ScratchHome::new();
    let mut agent = home.command(keeper);
    let mut agent = agent.arg("agent").stderr(Stdio::null()).spawn().unwrap();
    wait_until("the keeper to listen", || home.has_keeper());
    test(&home);
    assert_eq!(agent.try_wait().unwrap(), None);
    home.stop_keeper();
    agent.wait().unwrap();
}

fn a_days_work(caller: &Path, home: &ScratchHome) {
    let pipe = |arguments: &[&str], input: &str| {
        Outcome::of(
            home.command(caller).arg("--no-start").args(arguments),
            input,
        )
    };
    let run = |arguments: &[&str]| pipe(arguments, "");
    let certificate = Certificate::self_signed();
    let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let url = server.url();
    let login = ["login", "--url", &url, "--user", USER, "--api-key-stdin"];
    pipe(&login, API_KEY).exits(3).says("with --pin ");
    let login = [&login[..], &["--pin", certificate.fingerprint()]].concat();
    pipe(&login, "a mistyped key").exits(4).says("rejected");
    let approved = "system+http://127.0.0.1:9";
    pipe(&[&login[..], &["--proxy", approved]].concat(), API_KEY).succeeds();
    pipe(&["login"], "").succeeds();
    let config = std::fs::read_to_string(home.home().config_file()).unwrap();
    assert!(config.contains(approved), "{config}");

    assert!(server.is_live(run(&["token"]).succeeds().stdout.trim()));
    assert_eq!(
        run(&["status", "--json"]).json()["profiles"][0]["state"],
        "active"
    );
    run(&["whoami"]).succeeds().prints(USER);
    run(&["api", SAMPLE_PATH]).succeeds().prints("list");
    let bot_check = run(&["can", "deploy", "--bot", "11"]);
    match caller == released() {
        true => bot_check.succeeds().prints("Invoice intake"),
        // That keeper lacks the command, so the user is told how to get today's.
        false => bot_check.exits(1).says("roomkey quit"),
    };
    run(&["exec", "--", caller.to_str().unwrap(), "--version"]).succeeds();
    run(&["refresh"]).succeeds();
    let gateway = run(&["gateway", "--json"]).json();
    let (url, key) = (
        gateway["url"].as_str().unwrap(),
        gateway["key"].as_str().unwrap(),
    );
    assert_eq!(http::status(url, SAMPLE_PATH, key), Some(200));
    run(&["copy"]).exits(1).says("tray app");
    run(&["profile", "rename", "default", "dev"]).succeeds();
    run(&["logout"]).succeeds();
    run(&["token"]).exits(4).says("roomkey login");
}

fn a_shared_session(host: &Path, home: &ScratchHome) {
    let server = server();
    let url = server.url();
    let mut host = Host::start(home.command(host).arg("chrome-extension://test/"));
    host.send(format!(r#"{{"kind": "copy", "origin": "{url}"}}"#).as_bytes());
    assert_eq!(host.hear()["failure"]["code"], "unknown_profile");

    let elsewhere = ScratchHome::new();
    elsewhere.login("browser", &url, USER, API_KEY);
    let token = elsewhere.token();
    std::thread::scope(|scope| {
        scope.spawn(|| home.run(&["login", "--browser", "--url", &url]).succeeds());
        host.report(1, &url, &token);
        while host.hear()["sites"][0]["sharing"] != "with_page" {}
    });
    assert_eq!(home.token(), token);
}

#[test]
#[ignore = "needs the last release: run `cargo xtask test-released`"]
fn its_command_line_works_with_todays_keeper() {
    with_keeper(&program("roomkey"), |home| a_days_work(&released(), home));
}

#[test]
#[ignore = "needs the last release: run `cargo xtask test-released`"]
fn its_keeper_works_with_todays_command_line() {
    with_keeper(&released(), |home| {
        let doctor = home.run(&["doctor"]);
        doctor.prints_unwrapped(&["but 0.2.0 is running", "roomkey quit"]);
        a_days_work(&program("roomkey"), home)
    });
}

#[test]
#[ignore = "needs the last release: run `cargo xtask test-released`"]
fn its_extensions_host_works_with_todays_keeper_and_the_other_way_round() {
    let (old, new) = (released(), program("roomkey"));
    with_keeper(&new, |home| a_shared_session(&old, home));
    with_keeper(&old, |home| a_shared_session(&new, home));
}
