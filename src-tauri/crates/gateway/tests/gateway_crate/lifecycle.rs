use roomkey_gateway::internal::{Gateway, new_key, postman_environment};
use roomkey_protocol::internal::Code;
use roomkey_simulator::{AUDIT_PATH, SAMPLE_PATH};
use serde_json::Value;

use crate::rig::*;

#[tokio::test]
async fn local_tokens_outlive_a_restart_and_die_with_the_key() {
    let mut rig = Rig::start();
    let (token, port, route) = (
        rig.local_token().await,
        rig.gateway.port(),
        route_to(&rig.server.url()),
    );
    let mut open = rig.connect().await;
    assert_eq!(rig.status_with(&token).await, 200);

    let start = |port| Gateway::start(port, &rig.key, &route, rig.session.clone()).unwrap();
    drop(std::mem::replace(&mut rig.gateway, start(None)));
    // With no await in between: the port is free as soon as the gateway is dropped.
    rig.gateway = start(Some(port));
    assert_eq!(rest_of(&mut open).await, "");
    let call = format!(
        "GET {SAMPLE_PATH} HTTP/1.1\r\nHost: {{host}}\r\nX-Authorization: {token}\r\nConnection: close\r\n\r\n"
    );
    assert!(rig.raw(&call).await.starts_with("HTTP/1.1 200"));

    let key = new_key();
    rig.gateway.set_key(&key);
    assert_raw_error(&rig.raw(&call).await, 401, "key.wrong");
    assert_eq!(rig.status_with(rig.key.expose()).await, 401);
    assert_eq!(rig.status_with(key.expose()).await, 200);
}

#[tokio::test]
async fn a_taken_port_is_reported_loudly_and_not_swapped_for_another() {
    let rig = Rig::start();
    let port = rig.gateway.port();
    let second = Gateway::start(
        Some(port),
        &rig.key,
        &route_to(&rig.server.url()),
        rig.session.clone(),
    );
    let failure = second.err().unwrap();
    assert_eq!(failure.code, Code::PortTaken);
    assert!(
        failure.cause.contains(&port.to_string()) && failure.cause.contains("sending their key")
    );
}

#[tokio::test]
async fn recent_calls_are_bounded_and_hold_no_query() {
    let rig = Rig::start();
    for _ in 0..200 {
        rig.get(SAMPLE_PATH).await;
    }
    rig.get(&format!("{AUDIT_PATH};jsessionid=private?name=private"))
        .await;
    rig.get(&format!("/{}", "x".repeat(5000))).await;
    let calls = rig.gateway.calls();
    assert_eq!((calls.len(), calls[0].path.len()), (200, 200));
    assert_eq!(
        (&*calls[1].method, &*calls[1].path, calls[1].status),
        ("GET", AUDIT_PATH, 403)
    );
    assert_eq!((&*calls[2].path, calls[2].status), (SAMPLE_PATH, 200));
}

#[test]
fn the_postman_environment_marks_the_key_as_secret() {
    let key = new_key();
    assert_ne!(key, new_key());
    let text = postman_environment("R&D \"dev\"", "http://127.0.0.1:20001", &key);
    let environment: Value = serde_json::from_str(text.expose()).unwrap();
    assert_eq!(environment["name"], "Roomkey: R&D \"dev\"");
    let values = &environment["values"];
    assert_eq!(values[0]["value"], "http://127.0.0.1:20001");
    assert_eq!(
        (values[1]["value"].as_str(), values[1]["type"].as_str()),
        (Some(key.expose()), Some("secret"))
    );
}
