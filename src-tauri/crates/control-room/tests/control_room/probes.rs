use roomkey_control_room::internal::Credentials;
use roomkey_protocol::internal::Remedy;
use roomkey_simulator::{Endpoint, Fault};
use serde_json::json;

use crate::rig::*;

#[tokio::test]
async fn a_probe_fails_when_something_else_answers_in_control_rooms_place() {
    for (fault, passes) in [
        (Fault::Status(502), false),
        (Fault::Status(500), false),
        (
            Fault::json(403, json!({"code": "waf", "message": "Blocked"})),
            false,
        ),
        (Fault::Html401, false),
        (Fault::DropRequest, false),
        (Fault::Status(404), true),
        (Fault::json(401, ""), true),
    ] {
        let (server, client) = start(|_| {});
        server.fail(Endpoint::Any, fault.clone());
        assert_eq!(client.probe(PATIENCE).await.is_ok(), passes, "{fault:?}");
        assert!(server.requests_to(Endpoint::SignIn).is_empty());
    }
}

#[tokio::test]
async fn only_control_rooms_own_replies_show_that_a_server_is_one() {
    let error = |code| json!({"code": code, "message": "No."});
    for (fault, is_one) in [
        (Fault::json(200, json!({"authType": "SAML"})), true),
        (Fault::json(401, error("UM1117")), true),
        (Fault::json(401, error("unauthorized")), false),
        (Fault::json(404, error("not.found")), false),
        (Fault::json(200, json!({"status": "ok"})), false),
        (Fault::Status(200), false),
        (Fault::Html401, false),
        (Fault::DropRequest, false),
    ] {
        let (server, client) = start(|_| {});
        server.fail(Endpoint::Any, fault.clone());
        assert_eq!(client.is_control_room(PATIENCE).await, is_one, "{fault:?}");
    }
}

#[tokio::test]
async fn one_closed_route_does_not_stop_every_sign_in() {
    let (server, client) = start(|_| {});
    server.fail(Endpoint::SignInType, Fault::Status(403));
    client.probe(PATIENCE).await.unwrap();
}

#[tokio::test]
async fn only_a_refusal_that_names_several_sessions_is_taken_for_one() {
    let (server, client) = start(|_| {});
    let asking = Credentials {
        multi_session: Some(true),
        ..password()
    };
    for (message, names_them) in [
        ("multipleLogin is not allowed", true),
        ("Multiple sessions are disabled for this user", true),
        ("Locked after multiple login attempts", false),
        ("Multiple errors", false),
    ] {
        server.fail_once(
            Endpoint::SignIn,
            Fault::json(401, json!({"code": "x", "message": message})),
        );
        let failure = refusal(client.sign_in(&asking, None, PATIENCE).await);
        assert_eq!(
            failure.remedy == Some(Remedy::AskForOneSession),
            names_them,
            "{message}"
        );
    }
}
