use std::sync::atomic::Ordering::Relaxed;

use reqwest::Method;
use roomkey_protocol::internal::{Code, Failure};
use roomkey_simulator::{AUDIT_PATH, Endpoint, Fault, SAMPLE_PATH, UPLOAD_PATH, USER};
use serde_json::json;

use crate::rig::*;

#[tokio::test]
async fn without_a_session_calls_and_sign_ins_are_told_what_to_do() {
    let rig = Rig::start();
    for (why, status, code, command) in [
        (Code::SignedOut, 401, "session.signin", "roomkey login"),
        (Code::Displaced, 401, "session.signin", "roomkey login"),
        (Code::Paused, 401, "session.paused", "roomkey resume"),
        (Code::Dns, 503, "session.unavailable", "roomkey doctor"),
    ] {
        *rig.session.token.lock().unwrap() = Err(Failure::new(why, "The cause.", "The step."));
        let sign_in = rig
            .post("/v1/authentication", json!({"password": rig.key.expose()}))
            .await;
        for reply in [rig.get(SAMPLE_PATH).await, sign_in] {
            let message = error_in(reply, status, code).await;
            assert!(message.contains("The cause. The step.") && message.contains(command));
        }
    }
    assert_eq!(rig.server.counters().connections, 0);
}

#[tokio::test]
async fn a_server_that_is_down_is_reported_and_used_again_when_it_is_back() {
    let rig = Rig::start();
    rig.server.stop();
    let message = error_in(rig.get(SAMPLE_PATH).await, 502, "server.unreachable").await;
    assert!(message.contains("refused the connection"));
    rig.server.restart().unwrap();
    assert_eq!(rig.get(SAMPLE_PATH).await.status(), 200);
}

#[tokio::test]
async fn a_connection_that_the_server_closed_while_idle_fails_no_call() {
    let rig = Rig::start();
    for _ in 0..3 {
        rig.get(SAMPLE_PATH)
            .await
            .error_for_status()
            .unwrap()
            .bytes()
            .await
            .unwrap();
        rig.server.close_connections();
        tokio::time::sleep(std::time::Duration::from_millis(500)).await;
    }
    assert_eq!(rig.server.counters().calls, 3);
}

#[tokio::test]
async fn a_request_that_may_have_taken_effect_is_never_sent_twice() {
    for method in [Method::GET, Method::POST] {
        let rig = Rig::start();
        // On a connection that was used before, where other proxies would retry.
        rig.get(SAMPLE_PATH).await.bytes().await.unwrap();
        rig.server.fail_once(Endpoint::Any, Fault::DropReply);
        error_in(
            rig.keyed(method, SAMPLE_PATH).send().await.unwrap(),
            502,
            "server.dropped",
        )
        .await;
        assert_eq!(rig.server.counters().calls, 2);
    }
}

#[tokio::test]
async fn only_the_servers_own_401_has_the_session_checked() {
    let rig = Rig::start();
    assert_eq!(rig.get(AUDIT_PATH).await.status(), 403);
    rig.server.fail_once(Endpoint::Any, Fault::Html401);
    error_in(rig.get(SAMPLE_PATH).await, 502, "server.intercepted").await;
    assert_eq!(rig.session.refusals.load(Relaxed), 0);

    rig.server.browser_sign_in(USER);
    assert_eq!(rig.get(SAMPLE_PATH).await.status(), 401);
    assert_eq!(
        (
            rig.session.refusals.load(Relaxed),
            rig.server.counters().requests
        ),
        (1, 3)
    );
}

#[tokio::test]
async fn a_load_balancers_page_becomes_json_and_the_servers_errors_pass() {
    let rig = Rig::start();
    rig.server.fail_once(Endpoint::Any, Fault::Status(503));
    error_in(rig.get(SAMPLE_PATH).await, 503, "server.down").await;
    rig.server
        .fail_once(Endpoint::Any, Fault::RateLimited(Some(7)));
    assert_eq!(rig.get(SAMPLE_PATH).await.headers()["retry-after"], "7");
    rig.server.fail_once(Endpoint::Any, Fault::Status(500));
    assert!(
        rig.get(SAMPLE_PATH)
            .await
            .text()
            .await
            .unwrap()
            .contains("generic.server.exception")
    );
}

#[tokio::test]
async fn a_malformed_upload_is_blamed_on_the_client() {
    let rig = Rig::start();
    let broken = "Transfer-Encoding: chunked\r\n\r\n3\r\nabc\r\nnot a size\r\n";
    assert_raw_error(
        &rig.raw_call(&format!("POST {UPLOAD_PATH}"), broken).await,
        400,
        "body",
    );
    assert_eq!(rig.get(SAMPLE_PATH).await.status(), 200);
}

#[tokio::test]
async fn a_client_that_polls_at_the_servers_keep_alive_timeout_meets_no_closing_connection() {
    let rig = Rig::start();
    rig.server.quirk(|quirks| quirks.keep_alive = Some(2));
    for _ in 0..3 {
        let reply = rig.get(SAMPLE_PATH).await;
        assert_eq!(reply.status(), 200);
        reply.bytes().await.unwrap();
        tokio::time::sleep(std::time::Duration::from_secs(2)).await;
    }
}

#[tokio::test]
async fn a_balancers_502_or_504_to_a_change_says_that_it_may_have_taken_effect() {
    let rig = Rig::start();
    for (status, path, may_have) in [
        (502, UPLOAD_PATH, true),
        (504, UPLOAD_PATH, true),
        (503, UPLOAD_PATH, false),
        (504, SAMPLE_PATH, false),
    ] {
        rig.server.fail_once(Endpoint::Any, Fault::Status(status));
        let reply = rig.keyed(Method::POST, path).send().await.unwrap();
        let message = error_in(reply, status, "server.down").await;
        assert_eq!(
            (
                message.contains("may have taken effect"),
                message.contains("Try again")
            ),
            (may_have, !may_have)
        );
    }
}
