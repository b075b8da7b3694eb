//! Programs under `roomkey exec`.
#![cfg(unix)]

use roomkey_simulator::{Endpoint, Fault, SAMPLE_PATH, Switches};
use roomkey_tests::programs::{Outcome, program, wait_until};
use roomkey_tests::python;

use crate::rig::{DEPLOY, Rig};

/// `post PATH` prints the call's status, and `$0` is `roomkey`.
fn run(rig: &Rig, options: &[&str], script: &str) -> Outcome {
    let script = format!(
        r#"post() {{ curl -q -s -o /dev/null -w '%{{http_code}} ' --json {{}} -H "X-Authorization: $CONTROL_ROOM_TOKEN" "$CONTROL_ROOM_URL$1"; }}; {script}"#
    );
    let roomkey = program("roomkey");
    let shell = ["--", "sh", "-c", &script, roomkey.to_str().unwrap()];
    rig.home.run(&[&["exec"], options, &shell].concat())
}

#[test]
fn a_long_job_on_the_gateway_meets_no_dead_token_and_a_plain_one_is_warned() {
    let rig = Rig::start(Switches::default());
    let job =
        format!(r#"for turn in 1 2 3; do post {SAMPLE_PATH}; "$0" refresh 2>/dev/null; done"#);
    let outcome = run(&rig, &["--gateway"], &job).succeeds();
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("200 200 200 ", ""));
    assert_eq!(
        run(&rig, &[], &format!("post {SAMPLE_PATH}"))
            .succeeds()
            .stderr,
        ""
    );

    let rig = Rig::start(Switches::with_lifetime(8));
    let job = "sleep 12; exit 7";
    run(&rig, &[], job)
        .exits(7)
        .says("sh has outlived its token")
        .says("exec --gateway");
}

#[test]
fn a_jobs_key_ends_with_it_and_opens_no_gateway_that_is_off_to_other_keys() {
    let rig = Rig::start(Switches::default());
    let names = ["--url-as", "OWN_URL", "--key-as", "OWN_KEY"];
    let job = r#"test "$OWN_KEY" = "$CONTROL_ROOM_TOKEN" && echo "$OWN_URL $OWN_KEY"; sleep 60 >/dev/null 2>&1 &"#;
    let printed = run(&rig, &names, job).succeeds().stdout;
    let (url, key) = printed.trim().split_once(' ').unwrap();
    assert!(url == rig.url && key.starts_with("rk_") && key != rig.key);
    wait_until("the key to end", || rig.curl(SAMPLE_PATH, key).0 == 401);

    rig.home.run(&["gateway", "--off"]).succeeds();
    let job = format!(
        "post {SAMPLE_PATH}; CONTROL_ROOM_TOKEN={}; post {SAMPLE_PATH}",
        rig.key
    );
    assert_eq!(run(&rig, &["--gateway"], &job).stdout, "200 401 ");
    wait_until("the port to close", || rig.sample().0 == 0);
    run(&rig, &["--key-as", "A=B"], "").exits(2);
    rig.home.run(&["logout"]).succeeds();
    assert_eq!(run(&rig, &["--gateway"], "echo ran").exits(4).stdout, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_jobs_key_ends_before_its_parent_has_waited_for_it() {
    let rig = Rig::start(Switches::default());
    let job = ["exec", "--gateway", "--", "printenv", "CONTROL_ROOM_TOKEN"];
    let mut child = (rig.home.roomkey(&job).stdout(std::process::Stdio::piped()))
        .spawn()
        .unwrap();
    let key = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
    assert!(key.starts_with("rk_"));
    wait_until("the key to end", || {
        rig.curl(SAMPLE_PATH, key.trim()).0 == 401
    });
    child.wait().unwrap();
}

#[test]
fn a_read_only_job_gets_no_further_through_a_roomkey_of_its_own() {
    let rig = Rig::start(Switches::default());
    let job = format!(
        r#"post {SAMPLE_PATH}; post {DEPLOY}
        for words in 'api -X POST {DEPLOY}' token gateway 'key add more' 'exec -- true' 'api -X POST {SAMPLE_PATH}'; do
            "$0" $words >/dev/null 2>&1; printf '%s ' $?
        done
        "$0" exec --gateway -- sh -c 'curl -q -s --json {{}} -H "X-Authorization: $CONTROL_ROOM_TOKEN" "$CONTROL_ROOM_URL{DEPLOY}"'"#
    );
    run(&rig, &["--read-only"], &job)
        .prints("200 403 1 1 1 1 1 0 ")
        .prints("roomkey.read.only");
    assert!(!rig.reached().contains(&DEPLOY.into()));
}

#[test]
fn the_unmodified_a360_mcp_searches_through_a_read_only_job_and_cannot_change_anything() {
    let rig = Rig::start(Switches::default());
    let runs = r#"{"page": {"totalFilter": 1}, "list": [{"id": "1", "status": "COMPLETED", "fileName": "Invoice intake"}]}"#;
    rig.server
        .fail_once(Endpoint::Unknown, Fault::json(200, runs));
    let interpreter = python::interpreter(rig.home.path());
    let python = interpreter.get_program().to_str().unwrap();
    let agent = concat!(env!("CARGO_MANIFEST_DIR"), "/python/mcp_agent.py");
    let roomkey = program("roomkey");
    let exec = "exec --read-only --url-as A360_CONTROL_ROOM_URL --key-as A360_API_KEY --";
    let exec: Vec<_> = [roomkey.to_str().unwrap()]
        .into_iter()
        .chain(exec.split(' '))
        .collect();
    let start = |words: Vec<&str>| {
        let mut command = rig.home.command(words[0]);
        let settings = interpreter
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?)));
        command
            .args(&words[1..])
            .envs(settings)
            .env("HOME", rig.home.path());
        Outcome::of(command.env("A360_USERNAME", "agent"), "")
            .succeeds()
            .json()
    };

    let found = start(
        [
            &[python, agent, "search"],
            &exec[..],
            &[python, "-m", "a360_mcp"],
        ]
        .concat(),
    );
    assert!(
        found["failed"] == false && found["text"].as_str().unwrap().contains("Invoice intake"),
        "{found}"
    );
    let changed = start([&exec[..], &[python, agent, "change"]].concat());
    assert_eq!(
        changed,
        serde_json::json!({"status": 403, "code": "roomkey.read.only"})
    );
    assert!(!rig.reached().contains(&DEPLOY.into()));
    assert_eq!(rig.server.counters().sign_ins, 1);
    assert!(
        rig.log(&[])[0]["who"]
            .as_str()
            .unwrap()
            .starts_with("roomkey exec python")
    );
}
