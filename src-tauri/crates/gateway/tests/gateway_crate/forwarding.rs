use std::time::Duration;

use reqwest::Method;
use roomkey_protocol::internal::Secret;
use roomkey_simulator::{
    DOWNLOAD_PATH, ECHO_PATH, Endpoint, Fault, SAMPLE_PATH, UPLOAD_PATH, USER,
};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;

use crate::rig::*;

fn reply_with(status: u16, headers: &[(&str, &str)], body: &str) -> Fault {
    Fault::Custom {
        status,
        headers: headers
            .iter()
            .map(|&(name, value)| (name.into(), value.into()))
            .collect(),
        body: body.into(),
    }
}

#[tokio::test]
async fn a_call_arrives_as_sent_but_with_the_real_token() {
    let rig = Rig::start();
    let target = format!("{ECHO_PATH}/a%20b//c?x=1&y=%2F");
    let request = rig
        .bare(Method::PATCH, &target)
        .bearer_auth(rig.key.expose());
    let reply = request
        .header("X-Custom", "kept")
        .body("é")
        .send()
        .await
        .unwrap();
    assert_eq!(reply.status(), 200);
    let seen = &rig.server.requests()[0];
    assert_eq!(
        (&*seen.method, &seen.target, &*seen.body),
        ("PATCH", &target, "é".as_bytes())
    );
    assert_eq!(seen.header("x-authorization"), Some(&*rig.real_token));
    assert_eq!(
        seen.header("host"),
        rig.server.url().strip_prefix("http://")
    );
    assert_eq!(
        (seen.header("x-custom"), seen.header("authorization")),
        (Some("kept"), None)
    );
}

#[tokio::test]
async fn hop_by_hop_headers_and_local_secrets_are_never_forwarded() {
    let rig = Rig::start();
    let headers = format!(
        "Connection: X-Hop, X-Authorization\r\nX-Hop: 1\r\nKeep-Alive: timeout=5\r\nTE: trailers\r\n\
         Trailer: X\r\nUpgrade: h2c\r\nProxy-Authorization: Basic eA==\r\nProxy-Connection: keep-alive\r\n\
         X-Original-URL: /v1/authentication/logout\r\nAuthorization: Basic eA==\r\n\
         X-Authorization: {{key}}\r\nX-Api-Key: {{key}}\r\nCookie: token={}\r\n",
        rig.local_token().await
    );
    assert!(
        rig.raw_call(&format!("GET {SAMPLE_PATH}"), &headers)
            .await
            .starts_with("HTTP/1.1 200")
    );
    let seen = &rig.server.requests()[0];
    let mut names: Vec<&str> = seen.headers.iter().map(|(name, _)| name.as_str()).collect();
    names.sort_unstable();
    assert_eq!(names, ["host", "x-authorization"]);
}

#[tokio::test]
async fn a_server_that_echoes_the_real_token_does_not_give_it_away() {
    let rig = Rig::start();
    let echo: Value = rig.get(ECHO_PATH).await.json().await.unwrap();
    assert_eq!(
        echo["headers"]["x-authorization"],
        "*".repeat(rig.real_token.len())
    );

    let cookie = format!("token={}", rig.real_token);
    let headers = [
        ("set-cookie", &*cookie),
        ("x-authorization", "new"),
        ("keep-alive", "x"),
        ("x-kept", "1"),
    ];
    rig.server
        .fail_once(Endpoint::Any, reply_with(200, &headers, ""));
    let reply = rig.get(SAMPLE_PATH).await;
    let passed = headers.map(|(name, _)| reply.headers().contains_key(name));
    assert_eq!(passed, [false, false, false, true]);
}

#[tokio::test]
async fn a_token_split_between_chunks_is_masked_too() {
    let rig = Rig::start();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    rig.gateway.set_route(&route_to(&format!(
        "http://{}",
        listener.local_addr().unwrap()
    )));
    let token = &rig.real_token;
    let serve = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        stream.read_exact(&mut [0; 4]).await.unwrap();
        let mut reply = String::from("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n");
        for chunk in [
            "<e",
            &token[..1],
            &token[1..99],
            &token[99..],
            ">",
            &token[..9],
            "",
        ] {
            reply += &format!("{:x}\r\n{chunk}\r\n", chunk.len());
        }
        stream.write_all(reply.as_bytes()).await.unwrap();
        stream
    };
    let (_stream, text) = tokio::join!(serve, async { rig.get("/x").await.text().await.unwrap() });
    assert_eq!(
        text,
        format!("<e{}>{}", "*".repeat(token.len()), &token[..9])
    );
}

#[tokio::test]
async fn a_redirect_to_the_server_leads_back_to_the_gateway() {
    let rig = Rig::start();
    for (from_server, to_client) in [
        (
            rig.server.url() + "/next?a=b",
            rig.gateway.url() + "/next?a=b",
        ),
        ("/next".into(), "/next".into()),
        (
            "https://files.invalid/x".into(),
            "https://files.invalid/x".into(),
        ),
    ] {
        rig.server
            .fail_once(Endpoint::Any, Fault::Redirect(from_server));
        assert_eq!(rig.get(SAMPLE_PATH).await.headers()["location"], to_client);
    }
    assert_eq!(rig.server.counters().requests, 3);
}

#[tokio::test]
async fn an_upload_is_on_its_way_before_it_has_ended() {
    let rig = Rig::start();
    let mut stream = rig.connect().await;
    let head = format!(
        "GET {UPLOAD_PATH} HTTP/1.1\r\nHost: 127.0.0.1:{}\r\nX-Authorization: {}\r\nConnection: close\r\n\
         Expect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n",
        rig.gateway.port(),
        rig.key.expose()
    );
    stream.write_all(head.as_bytes()).await.unwrap();
    wait_until(|| rig.server.counters().calls == 1).await;
    stream.write_all(b"2\r\nde\r\n0\r\n\r\n").await.unwrap();
    assert!(rest_of(&mut stream).await.ends_with(r#"{"bytes":5}"#));
}

#[tokio::test]
async fn a_download_begins_before_it_has_ended_and_holds_up_no_refresh() {
    let rig = Rig::start();
    let mut endless = rig.get(&format!("{DOWNLOAD_PATH}?bytes=4000000000")).await;
    assert!(endless.chunk().await.unwrap().is_some());
    assert_eq!(rig.session.holds.receiver_count(), 0);
    drop(endless);

    let bytes = rig
        .get(&format!("{DOWNLOAD_PATH}?bytes=3000000"))
        .await
        .bytes()
        .await
        .unwrap();
    assert!(bytes.iter().copied().eq((0..3_000_000).map(|n| n as u8)));
    let upload = rig
        .keyed(Method::POST, UPLOAD_PATH)
        .body(bytes)
        .send()
        .await
        .unwrap();
    assert_eq!(
        upload.json::<Value>().await.unwrap(),
        json!({"bytes": 3_000_000})
    );
}

#[tokio::test]
async fn a_head_request_keeps_its_length() {
    let rig = Rig::start();
    let reply = rig
        .keyed(Method::HEAD, &format!("{DOWNLOAD_PATH}?bytes=77"))
        .send()
        .await
        .unwrap();
    assert_eq!(reply.headers()["content-length"], "77");
    assert_eq!(rig.get(SAMPLE_PATH).await.status(), 200);
}

#[tokio::test]
async fn a_request_holds_its_lease_until_the_reply_begins() {
    let rig = Rig::start();
    rig.server.fail_once(Endpoint::Any, Fault::Hang);
    let watch = async {
        wait_until(|| rig.server.counters().requests == 1).await;
        tokio::time::sleep(Duration::from_millis(100)).await;
        assert_eq!(rig.session.holds.receiver_count(), 1);
    };
    tokio::select! {
        () = watch => {}
        reply = rig.get(SAMPLE_PATH) => panic!("{reply:?}"),
    }
    // The client has gone, so nothing is left to wait for.
    wait_until(|| rig.session.holds.receiver_count() == 0).await;
}

#[tokio::test]
async fn one_connection_to_the_server_serves_many_calls_and_tokens() {
    let rig = Rig::start();
    for _ in 0..5 {
        *rig.session.token.lock().unwrap() = Ok(Secret::new(rig.server.browser_sign_in(USER)));
        assert!(
            rig.raw_call(&format!("GET {SAMPLE_PATH}"), "")
                .await
                .starts_with("HTTP/1.1 200")
        );
    }
    assert_eq!(rig.server.counters().connections, 1);
}
