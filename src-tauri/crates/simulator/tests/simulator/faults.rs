use std::time::Duration;

use roomkey_simulator::*;

use crate::{answer, refresh, server, sign_in, token_of, with_token};

const REFRESH: &str = "/v2/authentication/token";

#[test]
fn a_fault_that_answers_leaves_the_token_alone() {
    let server = server(|_| {});
    let token = sign_in(&server);
    for (fault, status, header, value) in [
        (Fault::RateLimited(Some(7)), 429, "retry-after", "7"),
        (Fault::Status(500), 500, "content-type", "application/json"),
        (
            Fault::Status(503),
            503,
            "content-type",
            "text/html; charset=utf-8",
        ),
        (
            Fault::Html401,
            401,
            "content-type",
            "text/html; charset=utf-8",
        ),
        (
            Fault::Redirect("/elsewhere".into()),
            307,
            "location",
            "/elsewhere",
        ),
        (Fault::json(200, "{}"), 200, "content-length", "2"),
    ] {
        server.fail_once(Endpoint::Refresh, fault);
        let reply = with_token(&server, "POST", REFRESH, &token).send().unwrap();
        assert_eq!(
            (
                reply.status().as_u16(),
                reply.headers()[header].to_str().unwrap()
            ),
            (status, value)
        );
    }
    token_of(refresh(&server, &token));
}

#[test]
fn a_dropped_reply_has_taken_effect_and_a_dropped_or_hung_request_has_not() {
    for (fault, survives) in [
        (Fault::DropRequest, true),
        (Fault::Hang, true),
        (Fault::DropReply, false),
    ] {
        let server = server(|_| {});
        let token = sign_in(&server);
        let limit = Duration::from_secs(if fault == Fault::Hang { 1 } else { 60 });
        server.fail(Endpoint::Refresh, fault);
        assert!(
            with_token(&server, "POST", REFRESH, &token)
                .timeout(limit)
                .send()
                .is_err()
        );
        assert_eq!(server.is_live(&token), survives);
    }
}

#[test]
fn a_lasting_fault_hits_its_own_route_until_it_is_cleared() {
    let server = server(|_| {});
    let token = sign_in(&server);
    server.fail(Endpoint::Sample, Fault::Status(502));
    let status = |path| answer(with_token(&server, "GET", path, &token)).0;
    assert_eq!(
        [SAMPLE_PATH, SAMPLE_PATH, VERSION_PATH].map(status),
        [502, 502, 200]
    );
    server.fail(Endpoint::Any, Fault::Status(504));
    assert_eq!([SAMPLE_PATH, VERSION_PATH].map(status), [504, 504]);
    server.clear_faults();
    assert_eq!(status(SAMPLE_PATH), 200);
}

#[test]
fn a_late_reply_has_taken_effect_and_overlapping_requests_are_counted() {
    let server = server(|_| {});
    let token = sign_in(&server);
    assert_eq!(server.counters().most_in_flight, 1);
    server.fail_once(
        Endpoint::Refresh,
        Fault::DelayReply(Duration::from_secs(600)),
    );
    std::thread::scope(|scope| {
        let late = scope.spawn(|| with_token(&server, "POST", REFRESH, &token).send());
        while server.is_live(&token) && !late.is_finished() {
            std::thread::sleep(Duration::from_millis(5));
        }
        assert_eq!(refresh(&server, &token).0, 401);
        server.close_connections();
        assert!(late.join().unwrap().is_err());
    });
    assert_eq!(server.counters().most_in_flight, 2);
}

#[test]
fn a_stopped_server_refuses_connections_and_comes_back_with_its_sessions() {
    let server = server(|_| {});
    let mut token = sign_in(&server);
    for _ in 0..2 {
        server.stop();
        assert!(
            with_token(&server, "GET", SAMPLE_PATH, &token)
                .send()
                .unwrap_err()
                .is_connect()
        );
        server.restart().unwrap();
        token = token_of(refresh(&server, &token));
    }
}

#[tokio::test]
async fn it_can_be_started_and_dropped_inside_a_runtime() {
    let server = server(|_| {});
    let client = reqwest::Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .build()
        .unwrap();
    let page = client.get(server.url() + "/swagger/");
    assert_eq!(page.send().await.unwrap().status(), 200);
}
