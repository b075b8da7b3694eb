use std::fs;

use roomkey_simulator::{API_KEY, ECHO_PATH, PASSWORD, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::http;
use roomkey_tests::programs::{ScratchHome, wait_until};
use serde_json::json;

use crate::etc::{Etc, POLICY};

fn server() -> Simulator {
    Simulator::start(Switches::default()).unwrap()
}

fn config(home: &ScratchHome) -> String {
    fs::read_to_string(home.home().config_file()).unwrap()
}

fn managed(home: &ScratchHome) -> serde_json::Value {
    home.run(&["status", "--json"]).succeeds().json()["profiles"][0]["managed"].take()
}

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn nothing_is_sent_to_a_server_that_is_not_allowed_and_its_profile_comes_back_whole() {
    let (etc, desktop) = (Etc::new(), Desktop::with(Parts::HEADLESS).unwrap());
    let (home, allowed, other) = (desktop.scratch_home(), server(), server());
    home.login("other", &other.url(), USER, API_KEY);
    let (gateway, written) = (home.gateway("other"), config(&home));
    etc.change_policy(&home, &format!("allowed_servers = [{:?}]", allowed.url()));
    let connections = other.counters().connections;

    let url = other.url();
    for restarts in [false, true] {
        if restarts {
            home.stop_keeper();
        }
        for command in [
            &["token"][..],
            &["api", SAMPLE_PATH],
            &["refresh"],
            &["gateway"],
            &["exec", "--gateway", "--", "true"],
            &["login"],
            &["login", "--profile", "new", "--browser", "--url", &url],
        ] {
            home.run(command)
                .exits(1)
                .says("does not allow Roomkey to reach");
        }
        let report = home.run(&["doctor", "--url", &url]).exits(1);
        report.prints_unwrapped(&[
            &format!("allowed_servers: {}", allowed.url()),
            "does not allow",
        ]);
        assert_eq!(http::status(&gateway.url, SAMPLE_PATH, &gateway.key), None);
    }
    home.run(&["status"]).prints("not allowed");
    home.run(&["status", "--json"]).prints("retrying");
    assert_eq!(
        (managed(&home), config(&home)),
        (json!(["server"]), written)
    );
    home.login("allowed", &allowed.url(), USER, API_KEY);

    eprintln!("a hand edit gets no further");
    let file = home.home().config_file();
    let before = config(&home);
    fs::write(
        &file,
        before.replace(&allowed.url(), &url.replace("127.0.0.1", "localhost")),
    )
    .unwrap();
    home.run(&["login", "--profile", "allowed"])
        .exits(1)
        .says("does not allow");
    fs::write(&file, before).unwrap();
    assert_eq!(other.counters().connections, connections);

    etc.change_policy(&home, "");
    wait_until("the gateway to serve again", || {
        http::status(&gateway.url, SAMPLE_PATH, &gateway.key) == Some(200)
    });
    assert_eq!(other.counters().sign_ins, 1);
    home.run(&["login", "--profile", "other"]).succeeds();
}

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn the_guard_binds_the_command_line_and_config_toml_and_is_never_written_there() {
    let (etc, home, dev, prod) = (Etc::new(), ScratchHome::new(), server(), server());
    etc.write(POLICY, &format!("guarded_servers = [{:?}]", prod.url()));
    home.login("work", &dev.url(), USER, API_KEY);
    home.token();
    home.login("work", &prod.url(), USER, API_KEY);

    home.run(&["profile", "set", "work", "--guard", "off"])
        .exits(1)
        .says("keeps the guard on");
    home.run(&["profile", "set", "work", "--production", "on"])
        .succeeds();
    assert!(!config(&home).contains("guard = true"));
    fs::write(home.home().config_file(), config(&home) + "guard = false\n").unwrap();
    home.run(&["token"]).exits(1).says("roomkey.guard");
    home.run(&["api", "-X", "DELETE", ECHO_PATH])
        .exits(1)
        .says("roomkey.guard");
    home.run(&["api", "-X", "POST", SAMPLE_PATH]).succeeds();
    home.run(&["status"])
        .prints("[guarded]")
        .prints("by your company: guard on");

    etc.change_policy(&home, "");
    assert!(prod.is_live(&home.token()));
    home.run(&["log", "--changes"]).prints("company policy");
}

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn a_gateway_that_is_turned_off_serves_no_key_and_keeps_them_all() {
    let (etc, home, server) = (Etc::new(), ScratchHome::new(), server());
    home.login("dev", &server.url(), USER, API_KEY);
    let added = home
        .run(&["key", "add", "tool", "--json"])
        .succeeds()
        .json();
    let call = || {
        http::status(
            added["url"].as_str().unwrap(),
            SAMPLE_PATH,
            added["key"].as_str().unwrap(),
        )
    };
    assert_eq!(call(), Some(200));

    etc.change_policy(&home, "gateway = false");
    wait_until("the port to close", || call().is_none());
    for command in [
        &["gateway"][..],
        &["key", "add", "more"],
        &["exec", "--read-only", "--", "true"],
    ] {
        home.run(command).exits(1).says("turns the gateway off");
    }
    home.run(&["profile", "set", "dev", "--production", "on"])
        .succeeds();
    assert_eq!(managed(&home), json!(["gateway"]));

    etc.change_policy(&home, "gateway = true");
    assert_eq!(call(), Some(200));
}

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn a_password_is_not_saved_and_one_that_was_is_kept_and_not_sent() {
    let (etc, desktop) = (Etc::new(), Desktop::with(Parts::HEADLESS).unwrap());
    let (home, server) = (desktop.scratch_home(), server());
    let url = server.url();
    let login = ["login", "--password-stdin", "--url", &url, "--user", USER];
    let remembering = [&login[..], &["--remember"]].concat();
    home.pipe(&remembering, PASSWORD).succeeds();

    etc.change_policy(&home, "saved_passwords = false");
    home.pipe(&remembering, PASSWORD)
        .exits(1)
        .says("does not allow saved passwords");
    home.run(&["login"]).exits(4);
    assert_eq!(server.counters().sign_ins, 1);
    home.pipe(&login, PASSWORD).succeeds();
    home.stop_keeper();

    etc.write(POLICY, "");
    home.run(&["login"]).succeeds();
    assert_eq!(server.counters().sign_ins, 3);
}

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn a_policy_that_cannot_be_read_is_reported_and_allows_no_server() {
    let (etc, home, server) = (Etc::new(), ScratchHome::new(), server());
    home.login("dev", &server.url(), USER, API_KEY);
    etc.change_policy(&home, "gateway = false\nallowed_servers = [");
    home.run(&["token"]).exits(1).says(POLICY).says("line 2");
    home.run(&["status", "--json"])
        .succeeds()
        .says("cannot be read");
    home.run(&["doctor"]).exits(1).prints("Failed: Policy");
    home.run(&["extension", "install", "--machine"])
        .exits(1)
        .says("cannot be read");
    etc.change_policy(&home, "\u{feff}gateway = false\r\n");
    assert!(server.is_live(&home.token()));

    home.stop_keeper();
    fs::remove_file(POLICY).unwrap();
    std::os::unix::fs::symlink("/nowhere", POLICY).unwrap();
    home.run(&["token"]).exits(1).says("cannot be read");
}
