//! The log of who used the session.

use std::fs;
use std::path::PathBuf;

use roomkey_simulator::{
    API_KEY, AUDIT_PATH, ECHO_PATH, Endpoint, Fault, SAMPLE_PATH, Simulator, Switches, USER,
    VERSION_PATH,
};
use roomkey_tests::programs::{ScratchHome, wait_until};
use serde_json::{Value, json};

use crate::rig::{DEPLOY, Rig, VAULT_VALUES};

fn file(rig: &Rig, name: &str) -> PathBuf {
    let folder = rig.home.home().state_folder().join("record");
    fs::create_dir_all(&folder).unwrap();
    folder.join(format!("{name}.jsonl"))
}

/// The program that ran a command is left out, since here it has a hash in its name.
fn gist(entry: &Value) -> String {
    let text = |name| {
        entry[name]
            .as_str()
            .map_or(entry[name].to_string(), String::from)
    };
    let who = text("who");
    let rest = ["kind", "method", "path", "status", "count"]
        .map(text)
        .join(" ");
    format!("{}: {rest}", who.split(" (").next().unwrap())
}

#[test]
fn the_log_says_who_did_what_explains_a_403_and_holds_no_query_body_or_secret() {
    let rig = Rig::start(Switches::default());
    let (tool, token) = (rig.add_key(&["reports", "--read-only"]), rig.home.token());
    for _ in 0..3 {
        rig.curl_with(
            &["--json", "\"PRIVATE\""],
            &format!("{SAMPLE_PATH}?PRIVATE"),
            &tool,
        );
    }
    rig.curl(DEPLOY, &tool);
    rig.curl(&format!("{ECHO_PATH};PRIVATE"), &rig.key);
    rig.curl_with(&[], VAULT_VALUES, &rig.key);
    rig.home.pipe(
        &[
            "api",
            &format!("{ECHO_PATH}/{token}?PRIVATE"),
            "--input",
            "-",
        ],
        "\"PRIVATE\"",
    );
    rig.home.run(&["api", "-X", "POST", AUDIT_PATH]).exits(1);
    rig.guard();
    rig.home.run(&["token"]).exits(1);

    let entries = rig.log(&["--since", "1d"]);
    let expected = [
        "roomkey token: token null null null 1",
        &format!("reports: read POST {SAMPLE_PATH} 200 3"),
        &format!("reports: refused POST {DEPLOY} 403 1"),
        &format!("gateway key: change POST {ECHO_PATH} 200 1"),
        &format!("gateway key: secret GET {VAULT_VALUES} 404 1"),
        &format!("roomkey api: change POST {ECHO_PATH}/(hidden) 200 1"),
        &format!("roomkey api: read POST {AUDIT_PATH} 403 1"),
        "roomkey profile set: guard null null null 1",
        "roomkey token: refused null null null 1",
    ];
    assert_eq!(entries.iter().map(gist).collect::<Vec<_>>(), expected);
    assert!(
        entries
            .iter()
            .all(|it| it["profile"] == "dev" && it["time"].is_string())
    );
    assert!(
        entries[0]["who"]
            .as_str()
            .unwrap()
            .starts_with("roomkey token (gateway-")
    );
    assert!(
        entries[6]["note"]
            .as_str()
            .unwrap()
            .contains("roomkey can audit")
    );
    assert_eq!(rig.log(&["--changes"]).len(), 6);
    rig.home
        .run(&["log"])
        .prints("3 times")
        .prints("may only read");

    for name in ["changes", "reads", "tokens-and-refusals"] {
        let text = fs::read_to_string(file(&rig, name)).unwrap();
        assert!(
            ["PRIVATE", "rk_", "eyJ"]
                .iter()
                .all(|it| !text.contains(it)),
            "{text}"
        );
    }
    rig.home.run(&["profile", "remove", "dev"]).succeeds();
    rig.home.stop_keeper();
    // The removal of a guarded profile is one more entry.
    assert_eq!(rig.log(&["--profile", "dev"]).len(), entries.len() + 1);
    rig.home.run(&["log", "--profile", "other"]).exits(4);
}

#[test]
fn a_change_is_on_disk_before_it_is_sent_and_is_not_sent_otherwise() {
    let (home, server) = (
        ScratchHome::new(),
        Simulator::start(Switches::default()).unwrap(),
    );
    let mut keeper = home.start_agent();
    home.login("dev", &server.url(), USER, API_KEY);
    let rig = Rig::signed_in(home, "dev", server);
    let changes = file(&rig, "changes");
    fs::create_dir(&changes).unwrap();
    assert_eq!(
        rig.refusal(ECHO_PATH, &rig.key),
        (503, "roomkey.log".into())
    );
    rig.home
        .run(&["api", "-X", "PUT", ECHO_PATH])
        .exits(1)
        .says("could not be logged first");
    assert_eq!(rig.server.requests_to(Endpoint::Echo).len(), 0);
    rig.assert_works();
    rig.home.run(&["api", VERSION_PATH]).succeeds();
    rig.home.run(&["log"]).exits(1).says("cannot read");

    fs::remove_dir(&changes).unwrap();
    fs::write(&changes, "\n{\"at\": 17, \"cut short").unwrap();
    rig.server.fail(Endpoint::Echo, Fault::Hang);
    std::thread::scope(|scope| {
        scope.spawn(|| rig.curl(ECHO_PATH, &rig.key));
        wait_until("the call", || {
            rig.server.requests_to(Endpoint::Echo).len() == 1
        });
        keeper.kill().unwrap();
        keeper.wait().unwrap();
    });
    let logged: Vec<_> = rig.log(&["--changes"]).iter().map(gist).collect();
    assert_eq!(
        logged,
        [format!("gateway key: change POST {ECHO_PATH} null 1")]
    );
}

#[test]
fn each_file_keeps_to_its_bound_and_no_flood_pushes_out_a_change() {
    const MEGABYTE: usize = 1024 * 1024;
    let rig = Rig::start(Switches::default());
    let line = |kind: &str, days: i64, path: &str| {
        let at = roomkey_protocol::internal::now() - days * 24 * 3600 * 1000;
        let line = json!({"at": at, "profile_id": "gone", "profile": "old", "who": "tool", "kind": kind, "method": "POST", "path": path, "count": 1});
        format!("\n{line}")
    };
    let kept = line("change", 91, "/too-old") + &line("change", 89, "/kept");
    fs::write(file(&rig, "changes"), kept).unwrap();
    for (name, kind) in [("reads", "read"), ("tokens-and-refusals", "refused")] {
        let one = line(kind, 1, "/flood");
        fs::write(file(&rig, name), one.repeat(MEGABYTE / one.len())).unwrap();
    }
    let reader = rig.add_key(&["flood", "--read-only"]);
    let paths = "/v2/{devices/pools,repository/folders/1/x}/[1-300]";
    rig.curl_with(&[], paths, &reader);

    let entries = rig.log(&["--since", "1h"]);
    assert_eq!(
        entries
            .iter()
            .map(|it| it["count"].as_u64().unwrap())
            .sum::<u64>(),
        600
    );
    assert!(entries.len() < 250, "{}", entries.len());
    for name in ["reads", "tokens-and-refusals"] {
        assert!(fs::read(file(&rig, name)).unwrap().len() <= MEGABYTE);
    }
    let mut changes = rig.log(&[]);
    changes.retain(|it| it["kind"] == "change");
    assert_eq!(
        changes.iter().map(|it| &it["path"]).collect::<Vec<_>>(),
        ["/kept"]
    );
    wait_until("the old line to go", || {
        !fs::read_to_string(file(&rig, "changes"))
            .unwrap()
            .contains("too-old")
    });
}

#[test]
fn a_call_that_was_stopped_or_never_answered_is_logged_as_that() {
    let rig = Rig::start(Switches::default());
    let key = rig.add_key(&["nightly"]);
    let delete = |key: &str| rig.curl_with(&["-X", "DELETE"], ECHO_PATH, key).0;
    rig.server.fail_once(Endpoint::Echo, Fault::DropReply);
    assert_eq!(delete(&key), 502);
    assert_eq!(rig.curl(&format!("{ECHO_PATH}?key={key}"), &key).0, 400);
    assert_eq!(delete("rk_ended"), 401);
    rig.home.run(&["logout"]).succeeds();
    assert_eq!(delete(&key), 401);

    let entries = rig.log(&["--changes"]);
    assert_eq!(
        Vec::from_iter(entries.iter().map(gist)),
        [
            "nightly: change DELETE /simulator/echo null 1",
            "nightly: refused POST /simulator/echo 400 1",
            "an unknown key: refused DELETE /simulator/echo 401 1",
            "nightly: refused DELETE /simulator/echo 401 1",
        ]
    );
}

#[test]
fn neither_many_reads_nor_a_leftover_variable_nor_a_removal_hides_anything() {
    let mut rig = Rig::start(Switches::default());
    let name = rig.home.snapshot().profiles[0].profile.name.clone();
    let guard = ["profile", "set", &name, "--guard", "on"];
    rig.home.run(&guard).succeeds();
    rig.curl_with(&[], "/v2/devices/pools/[1-120]", &rig.key);
    rig.curl_with(&["-X", "DELETE"], "/v2/devices/pools/77", &rig.key);
    let last = rig.log(&["--changes"]).pop().unwrap();
    assert_eq!(last["path"], "/v2/devices/pools/77");

    let other = Simulator::start(Switches::default()).unwrap();
    let login = [
        "login",
        "-p",
        "other",
        "--url",
        &other.url(),
        "--user",
        USER,
        "--api-key-stdin",
    ];
    rig.home.pipe(&login, API_KEY).succeeds();
    rig.home.set("ROOMKEY_PROFILE", "other");
    for command in ["log", "status"] {
        rig.home.run(&[command]).says("Only other is shown");
    }

    rig.home.set("ROOMKEY_PROFILE", "");
    rig.home.run(&["profile", "remove", &name]).succeeds();
    rig.home.run(&["log"]).prints("and its guard with it");
}
