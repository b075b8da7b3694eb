use roomkey_simulator::{AUDIT_PATH, ECHO_PATH, Endpoint, Fault, SAMPLE_PATH, USER};

use crate::{server, signed_in, status};

#[test]
fn a_call_carries_the_token_the_method_the_query_and_the_body() {
    let (server, home) = signed_in();
    let target = format!("{ECHO_PATH}?page=2");
    let echo = home.run(&["api", &target]).succeeds().json();
    assert_eq!(
        (echo["method"].as_str(), echo["target"].as_str()),
        (Some("GET"), Some(&*target))
    );
    assert_eq!(echo["headers"]["x-authorization"], server.tokens()[0]);

    let echo = home
        .pipe(&["api", ECHO_PATH, "--input", "-"], "{}")
        .succeeds()
        .json();
    assert_eq!(
        (echo["method"].as_str(), echo["body"].as_str()),
        (Some("POST"), Some("{}"))
    );
    let echo = home
        .run(&["api", "-X", "delete", &ECHO_PATH[1..]])
        .succeeds()
        .json();
    assert_eq!(echo["method"], "DELETE");
}

#[test]
fn a_body_that_powershell_saved_as_utf16_is_sent_as_utf8() {
    let (_server, home) = signed_in();
    let file = home.path().join("body.json");
    let call = || home.run(&["api", ECHO_PATH, "--input", file.to_str().unwrap()]);
    call().exits(2).says("body.json");
    let text = "\u{feff}{\"name\":\"é\"}".encode_utf16();
    std::fs::write(&file, text.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    assert_eq!(call().succeeds().json()["body"], "{\"name\":\"é\"}");
}

#[test]
fn a_binary_reply_passes_through_a_pipe_unchanged() {
    let (_server, home) = signed_in();
    let output = home
        .roomkey(&["api", "/simulator/download?bytes=300000"])
        .output()
        .unwrap();
    assert!(
        output
            .stdout
            .into_iter()
            .eq((0..300_000).map(|index| index as u8))
    );
}

#[test]
fn the_token_goes_to_no_other_server_and_no_authentication_route() {
    let ((own, home), other) = (signed_in(), server());
    let elsewhere = other.url() + SAMPLE_PATH;
    for path in [
        &elsewhere,
        &elsewhere["http:".len()..],
        "/v1/authentication/logout",
        "/V2//authentication/token",
    ] {
        home.run(&["api", "-X", "POST", path]).exits(2);
    }
    own.fail_once(Endpoint::Sample, Fault::Redirect(elsewhere));
    home.run(&["api", SAMPLE_PATH])
        .exits(3)
        .says("never followed");
    assert_eq!(other.counters().requests, 0);
    assert!(own.is_live(&own.tokens()[0]));
}

#[test]
fn a_403_names_the_missing_right_and_leaves_the_session_alone() {
    let (server, home) = signed_in();
    let outcome = home
        .pipe(&["api", AUDIT_PATH, "--input", "-"], "{}")
        .exits(1);
    let outcome = outcome
        .says("403")
        .says("recentactivities:recentactivities")
        .says("roomkey can");
    assert!(outcome.json().is_object());
    assert_eq!(status(&home)["state"], "active");
    assert_eq!(home.token(), server.tokens()[0]);
}

#[test]
fn a_401_makes_the_keeper_notice_that_the_session_has_ended() {
    let (server, home) = signed_in();
    server.browser_sign_in(USER);
    home.run(&["api", SAMPLE_PATH])
        .exits(4)
        .says("roomkey login");
    home.run(&["token"]).exits(4);
    assert_eq!(status(&home)["reason"], "displaced");
}

#[test]
fn other_failures_exit_1_or_3_and_are_never_sent_twice() {
    let (server, home) = signed_in();
    home.run(&["api", "/v2/nothing"]).exits(1).says("404");
    let faults = [
        (Fault::Status(500), 1),
        (Fault::json(401, "{}"), 1),
        (Fault::Status(503), 3),
        (Fault::RateLimited(None), 3),
        (Fault::Html401, 3),
        (Fault::DropReply, 3),
    ];
    for (fault, code) in faults.clone() {
        server.fail_once(Endpoint::Sample, fault);
        home.run(&["api", "-X", "POST", SAMPLE_PATH]).exits(code);
    }
    assert_eq!(server.requests_to(Endpoint::Sample).len(), faults.len());
    assert_eq!(status(&home)["state"], "active");
}
