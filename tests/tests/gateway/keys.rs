//! A key for each tool.

use roomkey_simulator::{ECHO_PATH, SAMPLE_PATH, Switches};
use roomkey_tests::programs::wait_until;

use crate::rig::{DEPLOY, Rig};

#[test]
fn a_key_has_its_scope_which_its_local_tokens_inherit_and_ends_alone() {
    let rig = Rig::start(Switches::default());
    let (reader, writer) = (
        rig.add_key(&["reports", "--read-only"]),
        rig.add_key(&["deployer"]),
    );
    let signed_in = rig.local_token(&reader);
    let refreshed = rig.curl("/v2/authentication/token", &signed_in).1["token"].take();
    let readers = [&*reader, &signed_in, refreshed.as_str().unwrap()];
    for token in readers {
        assert_eq!(rig.curl(SAMPLE_PATH, token).0, 200);
        assert_eq!(
            rig.refusal(DEPLOY, token),
            (403, "roomkey.read.only".into())
        );
    }
    assert!(!rig.reached().contains(&DEPLOY.into()));
    assert_eq!(rig.curl(ECHO_PATH, &writer).0, 200);

    rig.add_key(&["spare", "--expires", "30d"]);
    let listed = rig.home.run(&["key", "list", "--json"]).succeeds();
    let keys = &listed.json()["keys"];
    assert_eq!(
        [&keys[0]["scope"], &keys[1]["scope"]],
        ["read-only", "full"]
    );
    assert!(keys[0]["last_used_at"].is_string() && keys[0]["expires_at"].is_null());
    assert!(keys[2]["last_used_at"].is_null() && keys[2]["expires_at"].is_string());
    assert!(!listed.stdout.contains("rk_"));

    rig.home.run(&["key", "remove", "Reports"]).succeeds();
    rig.add_key(&["reports"]);
    assert_eq!(
        readers.map(|token| rig.curl(SAMPLE_PATH, token).0),
        [401; 3]
    );
    assert_eq!(rig.curl(SAMPLE_PATH, &writer).0, 200);
    rig.assert_works();
}

#[test]
fn a_key_expires_with_its_local_tokens_and_bad_input_adds_none() {
    let rig = Rig::start(Switches::default());
    let key = rig.add_key(&["brief", "--expires", "5s"]);
    let token = rig.local_token(&key);
    wait_until("the key to expire", || rig.curl(SAMPLE_PATH, &key).0 == 401);
    assert_eq!(
        rig.refusal(SAMPLE_PATH, &token),
        (401, "roomkey.key.expired".into())
    );
    rig.home.run(&["key", "list"]).prints("expired");

    let wrong: [&[&str]; 5] = [
        &["BRIEF"],
        &[""],
        &["gateway key"],
        &["a", "--expires", "30"],
        &["a", "--expires", "9999d"],
    ];
    for arguments in wrong {
        rig.home
            .run(&[&["key", "add"], arguments].concat())
            .exits(2);
    }
    rig.home
        .run(&["key", "remove", "other"])
        .exits(2)
        .says("key list");
    let keys = rig.home.run(&["key", "list", "--json"]).json();
    assert_eq!(keys["keys"].as_array().unwrap().len(), 1);
}

#[test]
fn keys_outlast_a_new_gateway_key_a_sign_out_and_a_restart_with_no_keyring() {
    let rig = Rig::start(Switches::default());
    let key = rig.add_key(&["reports", "--read-only"]);
    rig.home
        .run(&["gateway", "--new-key"])
        .succeeds()
        .says("still work (reports)");
    assert_eq!((rig.sample().0, rig.curl(SAMPLE_PATH, &key).0), (401, 200));
    rig.home
        .run(&["logout"])
        .succeeds()
        .says("(reports) will work again");
    rig.home.stop_keeper();

    let (user, secret) = (roomkey_simulator::USER, roomkey_simulator::API_KEY);
    rig.home.login("dev", &rig.server.url(), user, secret);
    let keys = rig.home.run(&["key", "list", "--json"]).json();
    assert!(keys["keys"][0]["last_used_at"].is_string());
    wait_until("the gateway", || rig.curl(SAMPLE_PATH, &key).0 == 200);
    assert_eq!(rig.curl(DEPLOY, &key).0, 403);
}

#[test]
fn a_key_or_local_token_in_a_body_or_an_address_is_not_sent_on() {
    let rig = Rig::start(Switches::default());
    let tool = rig.add_key(&["deployer"]);
    let file = rig.home.path().join("body.json");
    for secret in [&rig.key, &tool, &rig.local_token(&tool)] {
        let padding = "x".repeat(1000 * 1000);
        let body = format!(
            r#"{{"a": "{padding}", "callbackInfo": {{"headers": {{"X-Authorization": "{secret}"}}}}}}"#
        );
        std::fs::write(&file, body).unwrap();
        let body = format!("@{}", file.display());
        let chunked = ["--json", &body, "-H", "Transfer-Encoding: chunked"];
        for options in [&["--json", &body][..], &["--data", &body], &chunked] {
            let (status, error) = rig.curl_with(options, DEPLOY, &tool);
            assert_eq!(
                (status, &error["code"]),
                (400, &"roomkey.key.in.body".into())
            );
        }
        let in_address = rig.refusal(&format!("{DEPLOY}?key={secret}"), &rig.key);
        assert_eq!(in_address, (400, "roomkey.key.in.url".into()));
    }
    assert!(!rig.reached().iter().any(|it| it.starts_with(DEPLOY)));
    let harmless = r#"{"name": "work_items, and enough other words to be as long as a key"}"#;
    assert_eq!(
        rig.curl_with(&["--json", harmless], ECHO_PATH, &tool).1["body"],
        harmless
    );
}

#[test]
fn a_key_reaches_the_server_neither_in_utf_16_nor_through_the_command_line() {
    let rig = Rig::start(Switches::default());
    let key = rig.add_key(&["nightly"]);
    let body = format!(r#"{{"callback": "{key}"}}"#);
    let wide = format!("\u{feff}{body}");
    let file = rig.home.path().join("wide.json");
    std::fs::write(
        &file,
        Vec::from_iter(wide.encode_utf16().flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    let upload = format!("@{}", file.display());
    assert_eq!(
        rig.curl_with(&["--data-binary", &upload], DEPLOY, &key).0,
        400
    );

    let api = |arguments: &[&str]| rig.home.pipe(&[&["api"], arguments].concat(), &body);
    api(&[DEPLOY, "--input", "-"]).exits(2).says("gateway key");
    api(&[&format!("{DEPLOY}?key={key}")])
        .exits(2)
        .says("gateway key");
    assert!(rig.reached().is_empty());
}

#[test]
fn a_program_that_may_only_read_cannot_end_or_change_a_session() {
    let rig = Rig::start(Switches::default());
    let roomkey = roomkey_tests::programs::program("roomkey");
    let under = ["exec", "--read-only", "--", roomkey.to_str().unwrap()];
    let run = |command: &[&str]| rig.home.run(&[&under, command].concat());
    for command in [
        &["logout"][..],
        &["pause"],
        &["profile", "remove", "dev", "--yes"],
    ] {
        run(command).exits(1).says("roomkey.read.only");
    }
    run(&["api", SAMPLE_PATH]).exits(1).says("-X POST");
    run(&["status"]).succeeds().prints("active");
}
