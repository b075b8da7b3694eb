use std::time::Duration;

use roomkey_protocol::internal::Delivery::{Errored, NotActedOn, Unknown};
use roomkey_protocol::internal::{Code, Connection, Secret};
use roomkey_simulator::{API_KEY, Endpoint, Fault, Simulator, Switches};
use serde_json::json;

use crate::rig::*;

fn page(status: u16) -> Fault {
    Fault::Custom {
        status,
        headers: vec![],
        body: b"<html>SERVER-TEXT</html>".into(),
    }
}

#[tokio::test]
async fn no_fault_is_taken_for_a_refusal_and_none_is_quoted() {
    let own_500 = Fault::json(
        500,
        json!({"code": "SERVER-TEXT", "message": "SERVER-TEXT"}),
    );
    for (fault, code, delivery) in [
        (Fault::DropRequest, Code::Dropped, Unknown),
        (Fault::RateLimited(None), Code::RateLimited, NotActedOn),
        (own_500, Code::ServerError, Errored),
        (page(500), Code::ServerError, Unknown),
        (Fault::Status(502), Code::ServerError, Unknown),
        (Fault::Status(503), Code::ServerError, NotActedOn),
        (Fault::Status(504), Code::ServerError, Unknown),
        (Fault::Html401, Code::NotControlRoom, NotActedOn),
        (page(200), Code::NotControlRoom, NotActedOn),
        (page(403), Code::NotControlRoom, NotActedOn),
        (page(404), Code::NotControlRoom, NotActedOn),
        (page(407), Code::Proxy, NotActedOn),
        (
            Fault::json(200, r#"{"token":"SERVER-TE"#),
            Code::NotControlRoom,
            Unknown,
        ),
        (
            Fault::Redirect("/SERVER-TEXT".into()),
            Code::Redirect,
            NotActedOn,
        ),
    ] {
        let (server, client) = start(|_| {});
        let token = sign_in(&client).await.unwrap().token;
        server.fail(Endpoint::Any, fault.clone());
        let mut outages = vec![
            outage(sign_in(&client).await),
            outage(client.refresh(&token, None, PATIENCE).await),
            outage(client.check(&token, PATIENCE).await),
        ];
        if !matches!(&fault, Fault::Custom { status: 200, body, .. } if body.starts_with(b"{")) {
            outages.push(outage(client.log_out(&token, PATIENCE).await));
        }
        for outage in outages {
            assert_eq!(
                (outage.failure.code, outage.delivery),
                (code, delivery),
                "{fault:?}"
            );
            let words = format!("{outage:?}");
            for private in ["SERVER-TE", API_KEY, &token.expose()[..30]] {
                assert!(!words.contains(private), "{words}");
            }
        }
        server.clear_faults();
        client.check(&token, PATIENCE).await.unwrap();
    }
}

#[tokio::test]
async fn another_products_json_401_says_nothing_of_the_token() {
    let (server, client) = start(|_| {});
    let token = sign_in(&client).await.unwrap().token;
    for body in [
        json!({"message": "Unauthorized"}),
        json!({"code": 401, "message": "no"}),
    ] {
        server.fail(Endpoint::Any, Fault::json(401, body));
        outage(client.refresh(&token, None, PATIENCE).await);
        outage(client.check(&token, PATIENCE).await);
    }
}

#[tokio::test]
async fn a_failed_validate_call_does_not_show_its_query() {
    let (server, client) = start(|_| {});
    let token = sign_in(&client).await.unwrap().token;
    server.fail(Endpoint::Any, page(404));
    let back = format!("{}/login?next={}", server.url(), token.expose());
    for fault in [Fault::DropRequest, Fault::Redirect(back)] {
        server.fail(Endpoint::Validate, fault);
        let words = format!("{:?}", outage(client.check(&token, PATIENCE).await));
        assert!(!words.contains("eyJ"), "{words}");
    }
    assert_eq!(server.requests_to(Endpoint::Validate).len(), 2);
}

#[tokio::test]
async fn a_request_whose_reply_is_lost_is_not_sent_again() {
    let (server, client) = start(|_| {});
    server.fail(Endpoint::SignIn, Fault::DropReply);
    assert_eq!(outage(sign_in(&client).await).delivery, Unknown);
    assert_eq!(server.counters().requests, 1);
}

#[tokio::test]
async fn a_time_out_tells_whether_the_request_was_sent() {
    let (server, sent) = start(|_| {});
    server.fail(Endpoint::Any, Fault::Hang);
    // It takes the connection and never starts TLS.
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://{}", silent.local_addr().unwrap());
    let unsent = client(&url, pinned(&"ab".repeat(32)));
    for (client, delivery) in [(sent, Unknown), (unsent, NotActedOn)] {
        let outage = outage(
            client
                .sign_in(&password(), None, Duration::from_secs(4))
                .await,
        );
        assert_eq!(
            (outage.failure.code, outage.delivery),
            (Code::Timeout, delivery)
        );
    }
}

#[tokio::test]
async fn a_redirect_is_named_and_not_followed() {
    let (server, client) = start(|_| {});
    let elsewhere = Simulator::start(Switches::default()).unwrap();
    server.fail(
        Endpoint::Any,
        Fault::Redirect(format!("{}/v2/authentication", elsewhere.url())),
    );
    says(&outage(sign_in(&client).await).failure, &elsewhere.url());
    assert_eq!(elsewhere.counters().connections, 0);
}

#[tokio::test]
async fn retry_after_is_read_as_seconds_or_on_the_servers_clock() {
    let (server, client) = start(|_| {});
    let dated = Fault::Custom {
        status: 503,
        headers: vec![
            ("date".into(), "Thu, 01 Jan 2015 00:00:00 GMT".into()),
            ("retry-after".into(), "Thu, 01 Jan 2015 00:01:30 GMT".into()),
        ],
        body: vec![],
    };
    for (fault, seconds) in [
        (Fault::RateLimited(Some(7)), 7),
        (dated, 90),
        (Fault::RateLimited(Some(u32::MAX)), 3600),
    ] {
        server.fail_once(Endpoint::Any, fault);
        assert_eq!(
            outage(sign_in(&client).await).retry_after,
            Some(Duration::from_secs(seconds))
        );
    }
}

#[tokio::test]
async fn an_unknown_name_a_closed_port_and_a_wrong_scheme_are_told_apart() {
    let (stopped, _) = start(|_| {});
    let (plain, _) = start(|_| {});
    stopped.stop();
    assert_eq!(
        outage(sign_in(&unresolvable()).await).failure.code,
        Code::Dns
    );
    for (url, code, words) in [
        (
            format!("https://{}.test", "x".repeat(70)),
            Code::Dns,
            "Check the spelling",
        ),
        ("https://room.invalid".into(), Code::Dns, "room.invalid"),
        (stopped.url(), Code::Connect, "refused the connection"),
        (
            plain.url().replace("http", "https"),
            Code::Tls,
            "does not speak TLS",
        ),
        (
            "http://room.invalid".into(),
            Code::InsecureAddress,
            "unencrypted",
        ),
    ] {
        let direct = Connection {
            proxy: roomkey_protocol::internal::Proxy::None,
            ..Connection::default()
        };
        let outage = outage(sign_in(&client(&url, direct)).await);
        assert_eq!((outage.failure.code, outage.delivery), (code, NotActedOn));
        says(&outage.failure, words);
    }
}

#[tokio::test]
async fn a_token_cannot_add_a_header() {
    let (server, client) = start(|_| {});
    let smuggler = Secret::new("a\r\nX-Other: b");
    assert_eq!(
        outage(client.refresh(&smuggler, None, PATIENCE).await).delivery,
        NotActedOn
    );
    assert_eq!(server.counters().requests, 0);
}
