//! Has the real app write a new release's fixtures.

use std::fs;

use jiff::{Timestamp, ToSpan, tz::TimeZone};
use roomkey_protocol::internal::{
    Answer, AutoSignIn, Command, Connection, ProfileEdit, Proxy, Secret, Settings, Theme, VERSION,
};
use roomkey_simulator::{SAMPLE_PATH, Simulator};
use roomkey_tests::desktop::Desktop;
use roomkey_tests::programs::ScratchHome;

use crate::fixture::{self, Oversight, Recorded, account_prefix, copy_home, start_app};
use crate::story::{self, *};

#[test]
#[ignore = "run once for each release; it adds files to the repository"]
fn this_release_writes_its_fixtures() {
    let folder = fixture::folder().join(VERSION);
    assert!(
        !folder.exists(),
        "{VERSION} has fixtures, and they must not change once it is released"
    );
    let server = story::server();
    let desktop = Desktop::start().unwrap();
    let mut home = desktop.scratch_home();
    home.set("TZ", "UTC");

    let mut agent = home.start_agent();
    make_profiles(&home, &server);
    edit(&home, "dev", expiring());
    home.stop_keeper();
    agent.wait().unwrap();

    let config = fs::read_to_string(home.home().config_file()).unwrap();
    let with_port = config.replacen(
        "api_key_expires",
        &format!("gateway_port = {GATEWAY_PORT}\napi_key_expires"),
        1,
    );
    fs::write(home.home().config_file(), with_port).unwrap();
    let _app = start_app(&desktop, &home);
    desktop.wait_for_notification("API key expires").unwrap();
    home.stop_keeper();

    // The agent gives no reminders, so the next run of the app owes this one.
    let mut agent = home.start_agent();
    edit(&home, "stale", expiring());
    let gateway = home.run(&["gateway", "--json"]).succeeds().json();
    let token = home.token();
    let oversight = Some(oversee(&home));
    let promised_until = home.snapshot().profiles[0]
        .token
        .unwrap()
        .promised_until
        .unwrap();
    let Ok(Answer::Activity(activity)) = home.ask(Command::Activity { profile: None }) else {
        panic!("no activity");
    };
    home.stop_keeper();
    agent.wait().unwrap();

    let prefix = account_prefix(&home);
    let entries = desktop.keyring_entries().unwrap().into_iter();
    let recorded = Recorded {
        at: Timestamp::now().as_millisecond(),
        keyring: entries
            .map(|entry| {
                (
                    entry.attributes["username"].replace(&prefix, ""),
                    entry.secret,
                )
            })
            .collect(),
        token,
        promised_until,
        gateway_key: gateway["key"].as_str().unwrap().into(),
        activity: activity.into_iter().map(|line| line.text).collect(),
        oversight,
    };
    copy_home(home.path(), &folder.join("home"));
    fs::write(
        folder.join("recorded.json"),
        serde_json::to_string_pretty(&recorded).unwrap() + "\n",
    )
    .unwrap();
}

fn make_profiles(home: &ScratchHome, server: &Simulator) {
    let settings = Settings {
        notifications: true,
        copy_shortcut: Some(SHORTCUT.into()),
        check_seconds: 90,
        theme: Theme::Dark,
    };
    home.ask(Command::SetSettings { settings }).unwrap();

    home.login("dev", URL, KEY_USER, API_KEY);
    server.edit_user(KEY_USER, |user| user.roles.push("R&D <b>ops</b>".into()));
    home.run(&["refresh"]).succeeds();

    let login = [
        "login",
        "--profile",
        "prod",
        "--url",
        URL,
        "--user",
        PASSWORD_USER,
        "--password-stdin",
        "--remember",
    ];
    home.pipe(&login, PASSWORD).succeeds();
    home.run(&["pause", "--profile", "prod"]).succeeds();
    let change = ProfileEdit {
        production: Some(true),
        auto_sign_in: Some(AutoSignIn::Never),
        ..Default::default()
    };
    edit(home, "prod", change);

    home.login("stale", URL, REJECTED_USER, API_KEY);
    server.regenerate_key(REJECTED_USER);
    server.end_sessions(REJECTED_USER);
    home.run(&["refresh", "--profile", "stale"]).exits(4);
    home.run(&["login", "--profile", "stale"]).exits(4);
    let connection = Connection {
        allow_http: true,
        ca_file: Some(CA_FILE.into()),
        pin: Some("ab".repeat(32)),
        proxy: Proxy::Manual {
            url: PROXY.into(),
            user: Some(PROXY_USER.into()),
        },
    };
    let proxy_password = Some(Secret::new(PROXY_PASSWORD));
    edit(
        home,
        "stale",
        ProfileEdit {
            connection: Some(connection),
            proxy_password,
            ..Default::default()
        },
    );
    home.run(&["profile", "use", "dev"]).succeeds();
}

/// Leaves a read, a change and a refusal in the log.
fn oversee(home: &ScratchHome) -> Oversight {
    let run = |line: &str| home.run(&Vec::from_iter(line.split(' ')));
    let key = run("key add reports --read-only --expires 30d --json");
    run("profile set prod --guard on").succeeds();
    run(&format!("api -X POST {SAMPLE_PATH}")).succeeds();
    run(&format!("api -X DELETE {CHANGED_PATH}")).exits(1);
    run(&format!("api -X DELETE {CHANGED_PATH} --profile prod")).says("guard");
    Oversight {
        tool_key: key.succeeds().json()["key"].as_str().unwrap().into(),
        keys: run("key list --json").succeeds().json(),
        log: run("log --json").succeeds().json(),
    }
}

fn expiring() -> ProfileEdit {
    let day = Timestamp::now().to_zoned(TimeZone::UTC).date() + 10.days();
    ProfileEdit {
        api_key_expires: Some(day.to_string()),
        ..Default::default()
    }
}

fn edit(home: &ScratchHome, profile: &str, edit: ProfileEdit) {
    home.ask(Command::EditProfile {
        profile: profile.into(),
        edit: Box::new(edit),
    })
    .unwrap();
}
