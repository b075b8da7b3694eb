use roomkey_simulator::*;
use serde_json::json;

use crate::{answer, request, server, sign_in, with_token};

#[test]
fn every_resource_wants_a_live_token_with_no_prefix() {
    let server = server(|_| {});
    let token = sign_in(&server);
    for path in [
        SAMPLE_PATH,
        VERSION_PATH,
        ECHO_PATH,
        UPLOAD_PATH,
        "/simulator/download?bytes=1",
    ] {
        assert_eq!(answer(request(&server, "GET", path)).1["code"], "UM1117");
        assert_eq!(
            answer(with_token(&server, "GET", path, &format!("Bearer {token}"))).0,
            401
        );
        assert_eq!(answer(with_token(&server, "GET", path, &token)).0, 200);
    }
    assert_eq!(server.counters().calls, 5);
}

#[test]
fn the_audit_log_opens_once_its_permission_is_granted() {
    let server = server(|_| {});
    let token = sign_in(&server);
    let status = || answer(with_token(&server, "POST", AUDIT_PATH, &token)).0;
    assert_eq!(status(), 403);
    server.edit_user(USER, |user| {
        user.grant("recentactivities", "recentactivities")
    });
    assert_eq!(status(), 200);
    server.edit_user(USER, |user| {
        user.revoke("recentactivities", "recentactivities")
    });
    assert_eq!(status(), 403);
}

#[test]
fn the_users_own_record_follows_its_switch() {
    for (rule, status) in [
        (OwnUser::Served, 200),
        (OwnUser::Forbidden, 403),
        (OwnUser::NotFound, 404),
    ] {
        let server = server(|switches| switches.own_user = rule);
        let request = with_token(
            &server,
            "GET",
            "/v2/usermanagement/users/self",
            &sign_in(&server),
        );
        assert_eq!(answer(request).0, status);
    }
}

#[test]
fn the_echo_and_the_log_show_what_arrived() {
    let server = server(|_| {});
    let request = with_token(&server, "PUT", "/simulator/echo/a?b=c", &sign_in(&server));
    let (_, echo) = answer(request.header("X-Trace", "1").body("hello"));
    assert_eq!(
        (&echo["target"], &echo["body"]),
        (&json!("/simulator/echo/a?b=c"), &json!("hello"))
    );
    assert_eq!(echo["headers"]["x-trace"], "1");
    let seen = &server.requests_to(Endpoint::Echo)[0];
    assert_eq!(
        (seen.method.as_str(), seen.header("x-trace")),
        ("PUT", Some("1"))
    );
}

#[test]
fn a_download_can_be_uploaded_again() {
    let server = server(|_| {});
    let token = sign_in(&server);
    let download = with_token(
        &server,
        "GET",
        &format!("{DOWNLOAD_PATH}?bytes=200001"),
        &token,
    );
    let bytes = download.send().unwrap().bytes().unwrap();
    assert!(
        bytes
            .iter()
            .copied()
            .eq((0..=u8::MAX).cycle().take(200_001))
    );
    let upload = with_token(&server, "POST", UPLOAD_PATH, &token).body(bytes);
    assert_eq!(answer(upload).1, json!({"bytes": 200_001}));
}

#[test]
fn an_odd_spelling_of_logout_still_logs_out() {
    let server = server(|_| {});
    for path in [
        "/V1//Authentication/logout/",
        "/v1/%61uthentication;x/logout",
        "/v1/a%2f..%2fauthentication/logout",
    ] {
        let token = sign_in(&server);
        assert_eq!(
            answer(with_token(&server, "POST", path, &token)).0,
            204,
            "{path}"
        );
        assert!(!server.is_live(&token));
    }
}
