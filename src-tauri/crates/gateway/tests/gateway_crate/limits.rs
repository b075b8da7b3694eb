use std::time::Duration;

use reqwest::Method;
use roomkey_gateway::internal::Limits;
use roomkey_simulator::{Endpoint, Fault, SAMPLE_PATH, UPLOAD_PATH};
use tokio::io::AsyncWriteExt;

use crate::rig::*;

const BRIEF: Duration = Duration::from_secs(1);

#[tokio::test]
async fn headers_over_the_limit_are_refused() {
    let rig = Rig::start();
    let line = format!("GET {SAMPLE_PATH}");
    let padded = |size| format!("X-Padding: {}\r\n", "x".repeat(size));
    assert!(
        rig.raw_call(&line, &padded(31 * 1024))
            .await
            .starts_with("HTTP/1.1 200")
    );
    for headers in [padded(32 * 1024), padded(1 << 20), "A: b\r\n".repeat(101)] {
        assert!(
            rig.raw_call(&line, &headers)
                .await
                .starts_with("HTTP/1.1 431")
        );
    }
    assert!(
        rig.raw("\x16\x03\x01 not http\r\n\r\n")
            .await
            .starts_with("HTTP/1.1 400")
    );
    assert_eq!(rig.server.counters().requests, 1);
}

#[tokio::test]
async fn a_connection_over_the_limit_is_told_so_until_another_closes() {
    let rig = Rig::with_limits(Limits {
        connections: 2,
        first_request: PATIENCE,
        ..Limits::default()
    });
    let (mut first, _second) = (rig.connect().await, rig.connect().await);
    error_in(rig.get(SAMPLE_PATH).await, 503, "busy").await;
    first.shutdown().await.unwrap();
    rest_of(&mut first).await;
    assert_eq!(rig.get(SAMPLE_PATH).await.status(), 200);
}

#[tokio::test]
async fn a_client_that_never_finishes_its_first_request_is_dropped() {
    let rig = Rig::with_limits(Limits {
        first_request: BRIEF,
        ..Limits::default()
    });
    assert_eq!(rig.raw("").await, "");
    let mut dripping = rig.connect().await;
    dripping.write_all(b"GET / HTTP/1.1\r\nX: ").await.unwrap();
    let drip = async {
        while dripping.write_all(b"x").await.is_ok() {
            tokio::time::sleep(BRIEF / 10).await;
        }
    };
    tokio::time::timeout(PATIENCE, drip).await.unwrap();
}

#[tokio::test]
async fn an_idle_connection_is_closed_and_a_slow_call_is_not() {
    let rig = Rig::with_limits(Limits {
        idle: BRIEF,
        ..Limits::default()
    });
    rig.server.fail_once(Endpoint::Any, Fault::Delay(BRIEF * 3));
    let kept_alive =
        format!("GET {SAMPLE_PATH} HTTP/1.1\r\nHost: {{host}}\r\nX-Authorization: {{key}}\r\n\r\n");
    assert!(rig.raw(&kept_alive).await.starts_with("HTTP/1.1 200"));
}

#[tokio::test]
async fn a_call_in_which_nothing_moves_is_given_up() {
    let rig = Rig::with_limits(Limits {
        stalled: BRIEF,
        ..Limits::default()
    });
    rig.server.fail_once(Endpoint::Any, Fault::Hang);
    error_in(rig.get(SAMPLE_PATH).await, 504, "server.timeout").await;
    let unfinished = rig
        .raw_call(&format!("POST {UPLOAD_PATH}"), "Content-Length: 9\r\n")
        .await;
    assert_raw_error(&unfinished, 504, "server.timeout");
    assert_eq!(rig.session.holds.receiver_count(), 0);
}

#[tokio::test]
async fn a_refused_upload_still_gets_its_answer() {
    let rig = Rig::start();
    let request = rig.bare(Method::POST, UPLOAD_PATH).body(vec![0; 8 << 20]);
    error_in(request.send().await.unwrap(), 401, "key.missing").await;
}
