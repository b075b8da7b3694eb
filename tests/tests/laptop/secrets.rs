//! A run with marker secrets and the most verbose logging, and then a search for them.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use roomkey_protocol::internal::{Command, CopyWhat};
use roomkey_simulator::{
    Certificate, Endpoint, Fault, OwnUser, SAMPLE_PATH, ServerAge, Simulator, Switches, USER,
};
use roomkey_tests::desktop::{Keyring, Parts};
use roomkey_tests::http;
use roomkey_tests::programs::{Gateway, wait_until};
use roomkey_tests::tinyproxy::Tinyproxy;
use roomkey_tests::webdriver::Page;
use serde_json::json;

use crate::rig::{Account, Haystack, Laptop, files_in};

const KEY: &str = "MarkerApiKey7Qx1Zr5Vw9Lm3Tn8Hs2Jd6Fb4Gc0";
const PASSWORD: &str = "MarkerPassword4Kp8Ye2Uo6";
const WRONG_PASSWORD: &str = "MarkerWrongPassword9Ai3Ws7";
const PROXY_PASSWORD: &str = "MarkerProxyPassword5Rd1Xn8";

#[test]
fn no_secret_reaches_a_file_a_log_a_notification_an_argument_a_report_or_the_window() {
    search_after_a_run(Keyring::Unlocked);
}

#[test]
fn with_no_keyring_no_secret_is_written_anywhere_instead() {
    search_after_a_run(Keyring::Absent);
}

#[test]
fn other_users_can_read_none_of_the_files() {
    let laptop = Laptop::with_agent();
    laptop.signed_in("dev").token();
    let home = laptop.home.path();
    let is_closed = |path: &Path| path.metadata().unwrap().mode() & 0o077 == 0;
    let files = files_in(home);
    assert!(files.len() >= 4, "{files:?}");
    for file in files {
        assert!(
            file.ancestors()
                .take_while(|path| *path != home)
                .any(is_closed),
            "{file:?}"
        );
    }
}

fn search_after_a_run(keyring: Keyring) {
    let mut laptop = Laptop::switched_off(Parts {
        keyring,
        ..Parts::ALL
    });
    let temporary = laptop.home.path().join("tmp");
    std::fs::create_dir(&temporary).unwrap();
    laptop
        .home
        .set("ROOMKEY_LOG", "trace")
        .set("RUST_LOG", "trace")
        .set("TMPDIR", &temporary);
    let page = Page::open(&laptop.desktop, &laptop.home, &[]);

    let certificate = Certificate::self_signed();
    // On v1, and with no header-only check, tokens also travel in bodies and addresses.
    let v1 = Switches {
        age: ServerAge::V1Only,
        ..Switches::default()
    };
    let old = laptop.account_on("old", Simulator::start_tls(v1, &certificate).unwrap());
    let dev = laptop.account(
        "default",
        Switches {
            own_user: OwnUser::Forbidden,
            ..Switches::default()
        },
    );
    old.server.fail(Endpoint::OwnUser, Fault::Status(404));
    for account in [&old, &dev] {
        account.server.edit_user(USER, |user| {
            (user.api_key, user.password) = (KEY.into(), PASSWORD.into())
        });
    }
    let proxy = Tinyproxy::in_front_of(&old.server, PROXY_PASSWORD);

    let haystack = Haystack::default();
    let mut secrets: Vec<String> = [KEY, PASSWORD, WRONG_PASSWORD, PROXY_PASSWORD]
        .map(String::from)
        .into();
    std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        let (haystack, laptop) = (&haystack, &laptop);
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                haystack.add_processes(laptop);
                haystack.add_files(laptop.home.path());
            }
        });

        page.sign_in(&dev.server.url(), USER, KEY);
        page.shows_in("#state", "Signed in");
        let secret = [
            "--password-stdin",
            "--remember",
            "--pin",
            certificate.fingerprint(),
        ];
        let options = proxy.options_with(&secret);
        haystack.add_output(
            old.login(&options, format!("{PROXY_PASSWORD}\n{WRONG_PASSWORD}"))
                .exits(4),
        );
        haystack.add_output(
            old.login(&options, format!("{PROXY_PASSWORD}\n{PASSWORD}"))
                .succeeds(),
        );
        laptop.check_every_second();
        wait_until("a validate call", || {
            !old.server.requests_to(Endpoint::Validate).is_empty()
        });
        for account in [&dev, &old] {
            secrets.push(use_the_gateway(account));
            meet_a_server_that_repeats_secrets(account, haystack);
            look_at_everything(account, &page, haystack);
        }
    });

    haystack.add("the window's messages", page.messages().join("\n"));
    haystack.add(
        "the window's page",
        page.run("return document.documentElement.outerHTML")
            .to_string(),
    );
    haystack.add(
        "notifications",
        format!("{:?}", laptop.desktop.notifications()),
    );
    let tray = laptop.desktop.tray().unwrap();
    haystack.add(
        "the tray",
        format!("{:?} {:?}", tray.menu().unwrap(), tray.tooltip().unwrap()),
    );
    let entries = laptop.desktop.keyring_entries().unwrap_or_default();
    for entry in &entries {
        haystack.add("keyring labels", format!("{:?}", entry.attributes));
    }
    drop(page);
    laptop.home.stop_keeper();
    haystack.add_files(laptop.home.path());
    haystack.add_files(laptop.desktop.home().parent().unwrap());

    let tokens = [dev.server.tokens(), old.server.tokens()].concat();
    secrets.extend(
        tokens
            .iter()
            .map(|token| token[token.len() - 40..].to_owned()),
    );
    for secret in &secrets {
        assert_eq!(haystack.places_with(secret), BTreeSet::new(), "{secret}");
    }

    // The search would have found them.
    assert!(
        haystack
            .places_with("DEBUG")
            .iter()
            .any(|place| place.ends_with(".log"))
    );
    assert!(
        haystack
            .places_with("roomkey-tray")
            .contains("a process's cmdline")
    );
    assert!(
        haystack
            .places_with("refresh failed")
            .contains("notifications")
    );
    assert!(haystack.places_with(USER).contains("the window's messages"));
    for entry in entries {
        haystack.add("the keyring", entry.secret);
    }
    assert_eq!(
        haystack.places_with(KEY).len(),
        usize::from(keyring == Keyring::Unlocked)
    );
}

/// Returns the gateway's key.
fn use_the_gateway(account: &Account) -> String {
    let Gateway { url, key } = account.laptop.home.gateway(account.name);
    for (query, status) in [("", 200), (&key, 400)] {
        let path = format!("{SAMPLE_PATH}?{query}");
        assert_eq!(http::status(&url, &path, &key), Some(status));
    }
    key
}

fn meet_a_server_that_repeats_secrets(account: &Account, haystack: &Haystack) {
    let token = account.token();
    let echo = format!("{token} {KEY} {PASSWORD}");
    for fault in [
        Fault::json(500, json!({"code": KEY, "message": echo})),
        Fault::json(400, json!({"code": KEY, "message": echo})),
        Fault::json(200, json!({"token": [echo]})),
        Fault::json(200, format!("{{\"token\": \"{token}")),
        Fault::Redirect(format!(
            "http://127.0.0.1:{}/login?token={token}",
            account.server.port()
        )),
        Fault::DropRequest,
    ] {
        account.server.fail(Endpoint::Any, fault);
        for command in ["refresh", "doctor", "status"] {
            haystack.add_output(account.run(&[command]));
        }
        account.server.clear_faults();
    }
    account.server.fail_once(
        Endpoint::SignIn,
        Fault::json(401, json!({"code": KEY, "message": echo})),
    );
    haystack.add_output(account.run(&["login"]).exits(4));
    haystack.add_output(account.run(&["login", "--retry-saved"]).succeeds());
    haystack.add_output(account.login(&["--api-key-stdin"], &token).exits(2));
}

fn look_at_everything(account: &Account, page: &Page, haystack: &Haystack) {
    for command in [
        &["refresh"][..],
        &["status", "--json"],
        &["whoami"],
        &["profile", "list"],
        &["doctor"],
        &["api", SAMPLE_PATH],
        &["copy"],
    ] {
        haystack.add_output(account.run(command).succeeds());
    }
    let profile = || Some(account.name.to_owned());
    let copies = [
        CopyWhat::Token,
        CopyWhat::Curl,
        CopyWhat::GatewayKey,
        CopyWhat::Postman,
    ];
    let questions = [
        Command::Snapshot,
        Command::Access { profile: profile() },
        Command::Claims { profile: profile() },
        Command::Activity { profile: profile() },
        Command::GatewayCalls { profile: profile() },
        Command::Doctor {
            profile: profile(),
            url: None,
        },
    ];
    for command in copies
        .map(|what| Command::Copy {
            profile: profile(),
            what,
            unseen: false,
        })
        .into_iter()
        .chain(questions)
    {
        page.invoke("keeper", json!({"command": command})).unwrap();
    }
}
