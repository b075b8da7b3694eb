use reqwest::Method;
use roomkey_simulator::SAMPLE_PATH;

use crate::rig::*;

#[tokio::test]
async fn a_foreign_host_is_refused() {
    let rig = Rig::start();
    let port = rig.gateway.port();
    for hosts in [
        format!("Host: rebound.test:{port}\r\n"),
        format!("Host: 127.0.0.1.rebound.test:{port}\r\n"),
        "Host: 127.0.0.1:1\r\n".into(),
        "Host: localhost\r\n".into(),
        "Host: {host}\r\nHost: rebound.test\r\n".into(),
        String::new(),
    ] {
        for path in [SAMPLE_PATH, "/v2/authentication/token"] {
            let head = format!(
                "POST {path} HTTP/1.1\r\n{hosts}X-Authorization: {{key}}\r\nConnection: close\r\n\r\n"
            );
            assert_raw_error(&rig.raw(&head).await, 403, "host");
        }
    }
    assert_eq!(rig.server.counters().requests, 0);
    let by_name = rig
        .keyed(Method::GET, SAMPLE_PATH)
        .header("Host", format!("LocalHost:{port}"));
    assert_eq!(by_name.send().await.unwrap().status(), 200);
}

#[tokio::test]
async fn any_origin_is_refused() {
    let rig = Rig::start();
    for origin in ["https://page.test", "null", "", &rig.gateway.url()] {
        for (method, path) in [
            (Method::GET, SAMPLE_PATH),
            (Method::OPTIONS, "/v1/authentication"),
        ] {
            let reply = rig
                .keyed(method, path)
                .header("Origin", origin)
                .send()
                .await
                .unwrap();
            assert!(!reply.headers().contains_key("access-control-allow-origin"));
            error_in(reply, 403, "origin").await;
        }
    }
    assert_eq!(rig.server.counters().requests, 0);
}

#[tokio::test]
async fn a_missing_or_wrong_key_is_refused() {
    let rig = Rig::start();
    error_in(
        rig.bare(Method::GET, SAMPLE_PATH).send().await.unwrap(),
        401,
        "key.missing",
    )
    .await;
    let (key, local) = (rig.key.expose(), rig.local_token().await);
    let (signed, signature) = local.rsplit_once('.').unwrap();
    for wrong in [
        "",
        &key[..key.len() - 1],
        &format!("{key}0"),
        &rig.real_token,
        &format!("{signed}."),
        &format!("{signed}A.{signature}"),
        &Rig::start().local_token().await,
    ] {
        let request = rig
            .bare(Method::GET, SAMPLE_PATH)
            .header("X-Authorization", wrong);
        error_in(request.send().await.unwrap(), 401, "key.wrong").await;
    }
    assert_eq!(rig.server.counters().requests, 0);
}

#[tokio::test]
async fn the_gateway_is_not_a_proxy() {
    let rig = Rig::start();
    for line in [
        format!("GET {}{SAMPLE_PATH}", rig.server.url()),
        format!("GET {}{SAMPLE_PATH}", rig.gateway.url()),
        format!("CONNECT 127.0.0.1:{}", rig.server.port()),
        "OPTIONS *".into(),
    ] {
        assert_raw_error(&rig.raw_call(&line, "").await, 400, "target");
    }
    assert_eq!(rig.server.counters().connections, 0);
}

#[tokio::test]
async fn methods_that_echo_and_unknown_codings_are_refused() {
    let rig = Rig::start();
    for line in [
        "TRACE /x",
        "TRACK /x",
        "DELETE /v1/authentication/token",
        "GET /v1/authentication/logout",
    ] {
        assert_raw_error(&rig.raw_call(line, "").await, 405, "method");
    }
    let coded = rig
        .raw_call("POST /x", "Transfer-Encoding: gzip, chunked\r\n")
        .await;
    assert_raw_error(&coded, 501, "coding");
    assert_eq!(rig.server.counters().requests, 0);
}

#[tokio::test]
async fn a_key_in_the_url_goes_neither_to_the_server_nor_into_the_recent_calls() {
    let rig = Rig::start();
    for secret in [rig.key.expose(), &rig.local_token().await] {
        for target in [format!("/x?key={secret}"), format!("/x/{secret}")] {
            error_in(rig.get(&target).await, 400, "key.in.url").await;
        }
        assert!(!format!("{:?}", rig.gateway.calls()).contains(&secret[..20]));
    }
    assert_eq!(rig.server.counters().requests, 0);
}

#[tokio::test]
async fn no_spelling_of_an_authentication_path_reaches_the_server() {
    let rig = Rig::start();
    let words = [
        "authentication",
        "AUTHENTICATION",
        "/authentication/",
        "%61uthenticatio%6E",
        "%2561uthentication",
        "%2525252561uthentication",
        "%u0061uthentication",
        "%C1%A1uthentication",
        "%EF%BD%81uthentication",
        "authent%C4%B1cat%C4%B0on",
        "./authentication/.",
        "x/../authentication",
        "x/%2e%2e/authentication",
        "x/..;/authentication",
        "x%2f..%2fauthentication",
        r"x\..\authentication",
        "authentication;a=b",
        "authentication%20",
        "authentication%00",
        "authentication.",
        "authentication%3f",
    ];
    for word in words {
        for (version, rest) in [
            ("/v2", ""),
            ("/v2", "/token"),
            ("//V1", "/logout"),
            ("/v1", "/token?token=x"),
        ] {
            for method in ["GET", "POST"] {
                let reply = rig
                    .raw_call(&format!("{method} {version}/{word}{rest}"), "")
                    .await;
                assert!(reply.starts_with("HTTP/1.1 ") && !reply.contains(&rig.real_token));
                assert_eq!(rig.server.counters().requests, 0, "{word}");
            }
        }
    }
    error_in(
        rig.get("/v1/authentication/type").await,
        403,
        "authentication",
    )
    .await;
    assert!(rig.server.is_live(&rig.real_token));
}
