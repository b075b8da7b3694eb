use roomkey_simulator::{API_KEY, Endpoint, Fault, USER};
use roomkey_tests::programs::ScratchHome;
use serde_json::json;

use crate::{moment, server, signed_in};

/// No real token looks like this, but a hostile server's may.
const NASTY: &str =
    r#"a'b"c$(touch${IFS}pwned)`touch${IFS}pwned`;\d!e-0123456789-0123456789-0123456789"#;

fn home_with_a_nasty_token() -> (roomkey_simulator::Simulator, ScratchHome) {
    let (server, home) = (server(), ScratchHome::new());
    let reply = json!({ "token": NASTY, "user": { "id": 1, "username": USER } });
    server.fail_once(Endpoint::SignIn, Fault::json(200, reply));
    home.login("dev", &server.url(), USER, API_KEY);
    (server, home)
}

#[test]
fn each_format_holds_the_live_token_and_nothing_is_said() {
    let (server, home) = signed_in();
    let (url, token) = (server.url(), server.tokens().remove(0));
    for (format, expected) in [
        ("raw", format!("{token}\n")),
        ("header", format!("X-Authorization: {token}\n")),
        (
            "sh",
            format!("export CONTROL_ROOM_URL='{url}'\nexport CONTROL_ROOM_TOKEN='{token}'\n"),
        ),
        (
            "powershell",
            format!("$env:CONTROL_ROOM_URL = '{url}'\n$env:CONTROL_ROOM_TOKEN = '{token}'\n"),
        ),
    ] {
        let outcome = home.run(&["token", "--format", format]).succeeds();
        assert_eq!((outcome.stdout, outcome.stderr), (expected, String::new()));
    }
    assert_eq!(server.requests_to(Endpoint::Refresh).len(), 0);
}

#[test]
fn json_gives_a_promise_of_a_quarter_of_the_lifetime() {
    let (server, home) = signed_in();
    let before = jiff::Timestamp::now();
    let json = home.run(&["token", "--format", "json"]).succeeds().json();
    assert_eq!(
        (&json["profile"], &json["url"]),
        (&json!("dev"), &json!(server.url()))
    );
    assert!(server.is_live(json["token"].as_str().unwrap()));
    let promised = moment(&json["good_until"]).duration_since(before).as_secs();
    assert!((299..400).contains(&promised), "{promised}");
    assert!(moment(&json["expires_at"]) > moment(&json["good_until"]));
}

#[test]
fn min_valid_takes_a_time_with_a_unit_and_no_more_than_a_token_has() {
    let (_server, home) = signed_in();
    for time in ["90s", "10m", "1m 30s", "1.5m", "10min", "500ms", "0s"] {
        home.run(&["token", "--min-valid", time]).succeeds();
    }
    for time in ["600", "soon", "", "-5m", "99999999999999999999h"] {
        home.run(&["token", &format!("--min-valid={time}")])
            .exits(2)
            .says("such as 90s");
    }
    for time in ["19m", "2000000000000h"] {
        assert_eq!(
            home.run(&["token", "--min-valid", time]).exits(2).stdout,
            ""
        );
    }
}

#[test]
fn with_no_profile_it_exits_4_and_names_login() {
    let outcome = ScratchHome::new()
        .run(&["token"])
        .exits(4)
        .says("roomkey login");
    assert_eq!(outcome.stdout, "");
}

#[test]
fn powershell_gets_its_quotes_doubled() {
    let (_server, home) = home_with_a_nasty_token();
    let line = format!(
        "$env:CONTROL_ROOM_TOKEN = '{}'\n",
        NASTY.replace('\'', "''")
    );
    home.run(&["token", "--format", "powershell"])
        .succeeds()
        .prints(&line);
}

#[test]
fn copy_under_the_agent_says_to_print_the_token_instead() {
    let (_server, home) = signed_in();
    home.run(&["copy"]).exits(1).says("roomkey token");
}

#[test]
fn a_closed_pipe_is_no_error_and_changes_no_exit_code() {
    let (_server, home) = signed_in();
    for (arguments, code) in [
        (&["token"][..], 0),
        (&["status"], 0),
        (&["whoami", "--json"], 0),
        (&["can", "repositorymanager:export"], 1),
        (&["api", "/simulator/download?bytes=50000000"], 0),
        (&["refresh"], 0),
        (&["token", "--profile", "missing"], 2),
        (&["completions", "bash"], 0),
        (&["man"], 0),
        (&["--help"], 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = home.roomkey(arguments);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(
            command.status().unwrap().code(),
            Some(code),
            "{arguments:?}"
        );
    }
}

#[cfg(target_os = "linux")]
mod in_a_shell {
    use roomkey_simulator::SAMPLE_PATH;
    use roomkey_tests::programs::{Outcome, program, tool};

    use super::*;

    fn shell(home: &ScratchHome, name: &str, script: &str) -> Outcome {
        let mut shell = home.command(tool(name));
        shell
            .args(["-c", script])
            .env("ROOMKEY", program("roomkey"));
        Outcome::of(shell.current_dir(home.path()), "")
    }

    #[test]
    fn curl_takes_the_header_as_it_is() {
        let (server, home) = signed_in();
        tool("curl");
        let url = server.url() + SAMPLE_PATH;
        let script = format!(r#"curl -sf -H "$("$ROOMKEY" token --format header)" {url}"#);
        shell(&home, "sh", &script).succeeds();
        assert_eq!(server.requests_to(Endpoint::Sample).len(), 1);
    }

    #[test]
    fn the_sh_format_runs_nothing_that_a_server_put_in_a_token() {
        let (_server, home) = home_with_a_nasty_token();
        let script = r#"eval "$("$ROOMKEY" token --format sh)"; printenv CONTROL_ROOM_TOKEN"#;
        for name in ["sh", "bash", "zsh"] {
            assert_eq!(
                shell(&home, name, script).succeeds().stdout,
                format!("{NASTY}\n")
            );
        }
        assert!(!home.path().join("pwned").exists());
    }

    #[test]
    fn a_full_disk_is_reported() {
        let (_server, home) = signed_in();
        shell(&home, "sh", r#""$ROOMKEY" token > /dev/full"#)
            .exits(1)
            .says("could not be written");
    }

    #[test]
    fn exec_passes_on_the_variables_arguments_input_and_exit_code() {
        let (server, home) = signed_in();
        let script = r#"cat; echo "$CONTROL_ROOM_URL $CONTROL_ROOM_TOKEN $1"; exit 42"#;
        let outcome = home.pipe(
            &["exec", "--", "sh", "-c", script, "sh", "--profile"],
            "in ",
        );
        let expected = format!("in {} {} --profile\n", server.url(), server.tokens()[0]);
        assert_eq!(outcome.exits(42).stdout, expected);
    }

    #[test]
    fn exec_runs_nothing_without_a_token_and_names_a_missing_program() {
        let (_server, home) = signed_in();
        home.run(&["exec", "--", "no-such-program"])
            .exits(127)
            .says("no-such-program was not found");
        home.run(&["logout"]).succeeds();
        assert_eq!(home.run(&["exec", "echo", "ran"]).exits(4).stdout, "");
    }
}
