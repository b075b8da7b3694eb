use std::fs;
use std::path::Path;

use roomkey_protocol::internal::{
    Answer, Api, AutoSignIn, Command, Method, ProfileView, Proxy, Reason, Reply, Request,
    SavedSecret, Secret, Slot, Snapshot, State, Theme, VERSION,
};
use roomkey_protocol::words::TOKEN_HEADER;
use roomkey_simulator::Simulator;
use roomkey_tests::desktop::Desktop;
use roomkey_tests::http;
use roomkey_tests::programs::{Outcome, ScratchHome, faketime_library, wait_for, wait_until};

use crate::fixture::{self, Oversight, Recorded, account_prefix, copy_home, start_app};
use crate::story::{self, *};

/// A read-only key may not fetch this.
const VAULT_PATH: &str = "/v2/credentialvault/credentials/1/attributevalues";

#[test]
fn the_app_opens_all_that_each_release_stored() {
    assert!(
        fixture::folder().join(VERSION).exists(),
        "{VERSION} has no fixtures; see docs/developing.md"
    );
    for release in fs::read_dir(fixture::folder()).unwrap() {
        open(&release.unwrap().path());
    }
}

fn open(release: &Path) {
    eprintln!("opening {}", release.display());
    let recorded: Recorded =
        serde_json::from_slice(&fs::read(release.join("recorded.json")).unwrap()).unwrap();
    let server = story::server();
    server.stop();
    let desktop = Desktop::start().unwrap();
    let mut home = desktop.scratch_home();
    copy_home(&release.join("home"), home.path());
    for (account, value) in &recorded.keyring {
        let mut tool = desktop.command("secret-tool");
        tool.args(["store", "--label=Roomkey", "service", "roomkey", "username"]);
        Outcome::of(tool.arg(account_prefix(&home) + account), value).succeeds();
    }
    set_clock(&mut home, &recorded);
    let _app = start_app(&desktop, &home);

    let snapshot = wait_for("the saved secrets", || {
        Some(home.snapshot()).filter(|all| {
            all.profiles
                .iter()
                .all(|view| view.saved_secret != SavedSecret::None)
        })
    });
    assert_configuration(&snapshot);
    assert_sessions(&snapshot.profiles, &recorded);
    assert_history(&home, &recorded);
    let is_guarded = snapshot.profiles[1].profile.guard;
    assert_eq!(is_guarded, recorded.oversight.is_some());
    if let Some(oversight) = &recorded.oversight {
        assert_oversight(&home, oversight);
    }
    desktop
        .wait_for_notification("stale: API key expires")
        .unwrap();
    let reminders = desktop
        .notifications()
        .into_iter()
        .filter(|shown| shown.title.contains("API key"));
    assert_eq!(
        reminders.count(),
        1,
        "the reminder for dev was given before"
    );
    assert_secrets(&home, &server, &recorded);
    let config = |home: &Path| fs::read_to_string(home.join("config.toml")).unwrap();
    assert_eq!(config(home.path()), config(&release.join("home")));
}

/// Back to the moment of recording, when the token was alive and promised.
fn set_clock(home: &mut ScratchHome, recorded: &Recorded) {
    let seconds = (recorded.at - jiff::Timestamp::now().as_millisecond()) / 1000 + 5;
    home.set("LD_PRELOAD", faketime_library())
        .set("FAKETIME", format!("{seconds:+}"))
        .set("FAKETIME_DONT_FAKE_MONOTONIC", "1")
        .set("TZ", "UTC");
}

fn assert_configuration(snapshot: &Snapshot) {
    assert_eq!(snapshot.conditions, []);
    assert_eq!(snapshot.default_profile.as_deref(), Some("dev"));
    let settings = &snapshot.settings;
    assert_eq!((settings.check_seconds, settings.theme), (90, Theme::Dark));
    assert_eq!(settings.copy_shortcut.as_deref(), Some(SHORTCUT));

    let [dev, prod, stale] = [0, 1, 2].map(|index| &snapshot.profiles[index].profile);
    assert_eq!(
        (dev.url.as_str(), dev.user.as_str(), dev.method),
        (URL, KEY_USER, Method::ApiKey)
    );
    assert_eq!((dev.gateway, dev.gateway_port), (true, Some(GATEWAY_PORT)));
    assert_eq!(
        (prod.user.as_str(), prod.method),
        (PASSWORD_USER, Method::Password)
    );
    assert_eq!(
        (prod.production, prod.auto_sign_in),
        (true, AutoSignIn::Never)
    );
    let connection = &stale.connection;
    assert!(connection.allow_http);
    assert_eq!(connection.ca_file.as_deref(), Some(CA_FILE));
    assert_eq!(
        connection
            .pin
            .as_ref()
            .unwrap()
            .to_lowercase()
            .replace(':', ""),
        "ab".repeat(32)
    );
    assert_eq!(
        connection.proxy,
        Proxy::Manual {
            url: PROXY.into(),
            user: Some(PROXY_USER.into())
        }
    );
}

fn assert_sessions(profiles: &[ProfileView], recorded: &Recorded) {
    let [dev, prod, stale] = profiles else {
        panic!("{profiles:?}")
    };
    let times = dev.token.expect("the token is still alive");
    assert_eq!(times.expires_at - times.issued_at, 1_200_000);
    assert!(times.promised_until.expect("the promise is open") >= recorded.promised_until - 1000);
    assert_eq!((dev.api, dev.multi_session), (Some(Api::V2), Some(false)));
    assert_eq!(
        (prod.state, prod.saved_secret),
        (State::Paused, SavedSecret::Usable)
    );
    assert_eq!(
        (stale.reason, stale.saved_secret),
        (Some(Reason::Rejected), SavedSecret::Withheld)
    );
}

fn assert_history(home: &ScratchHome, recorded: &Recorded) {
    let Ok(Answer::Access(access)) = home.ask(Command::Access { profile: None }) else {
        panic!("the roles were not read");
    };
    assert_eq!(access.username, KEY_USER);
    assert!(!access.held.permissions.is_empty());
    assert_eq!(access.last_change.unwrap().gained.roles, ["R&D <b>ops</b>"]);

    let Ok(Answer::Activity(activity)) = home.ask(Command::Activity { profile: None }) else {
        panic!("the activity was not read");
    };
    let lines: Vec<String> = activity.into_iter().map(|line| line.text).collect();
    assert!(
        !recorded.activity.is_empty() && lines.ends_with(&recorded.activity),
        "{lines:?}"
    );
}

fn assert_oversight(home: &ScratchHome, stored: &Oversight) {
    let shown = |words: &[&str]| home.run(words).succeeds().json();
    assert_eq!(shown(&["key", "list", "--json"]), stored.keys);
    assert_eq!(shown(&["log", "--json"]), stored.log);
    assert!(stored.log["entries"].as_array().unwrap().len() >= 4);

    // A key that is not known would get 401, and one that may make changes would be passed on.
    let url = shown(&["gateway", "--json"])["url"].take();
    let status = http::status(url.as_str().unwrap(), VAULT_PATH, &stored.tool_key);
    assert_eq!(status, Some(403));
}

/// Each secret is put to its use, which shows that it was read whole.
fn assert_secrets(home: &ScratchHome, server: &Simulator, recorded: &Recorded) {
    assert_eq!(
        home.run(&["gateway", "--json"]).succeeds().json()["key"],
        recorded.gateway_key
    );

    assert!(
        recorded
            .keyring
            .values()
            .any(|value| value.starts_with("split:"))
    );
    server.restart().unwrap();
    home.ask(Command::Check { profile: None }).unwrap();
    wait_until("the stored token to be checked", || {
        server
            .requests()
            .iter()
            .any(|seen| seen.header(TOKEN_HEADER) == Some(&recorded.token))
    });

    for profile in ["dev", "prod"] {
        home.run(&["login", "--profile", profile]).succeeds();
    }
    let counters = server.counters();
    assert_eq!((counters.sign_ins, counters.failed_sign_ins), (2, 0));

    // An agent's hand-over is the one place that shows the proxy password without a proxy.
    home.stop_keeper();
    let mut agent = home.start_agent();
    wait_until("the saved secrets", || {
        home.snapshot().profiles[2].saved_secret == SavedSecret::Withheld
    });
    let Ok(Reply::HandOver(held)) = roomkey_socket::internal::ask(&home.home(), &Request::HandOver)
    else {
        panic!("the agent did not hand over");
    };
    agent.wait().unwrap();
    let password = held
        .iter()
        .find(|held| held.slot == Slot::ProxyPassword)
        .unwrap();
    assert_eq!(password.value, Secret::new(PROXY_PASSWORD));
}
