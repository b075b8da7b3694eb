use roomkey_control_room::internal::Client;
use roomkey_protocol::internal::{Code, Connection, Delivery, Level, Proxy, Route, Secret};
use roomkey_simulator::{Certificate, Endpoint, Fault, Simulator, Switches};
use roomkey_tests::network::{Response, StandIn};
use roomkey_tests::tinyproxy::Tinyproxy;

use crate::rig::*;

const PROXY_PASSWORD: &str = "proxy-password-1";

/// A plain server and a TLS one, and the pin of the second.
fn servers() -> ([Simulator; 2], String) {
    let certificate = Certificate::self_signed();
    let plain = Simulator::start(Switches::default()).unwrap();
    let tls = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    ([plain, tls], certificate.fingerprint().into())
}

#[tokio::test]
async fn a_session_runs_through_a_proxy_with_and_without_a_password() {
    let (servers, pin) = servers();
    for password in [None, Some(PROXY_PASSWORD)] {
        let proxy = Tinyproxy::start(password);
        for server in &servers {
            let client = Client::new(&proxy.route(&server.url(), Some(&pin), password));
            let token = sign_in(&client).await.unwrap().token;
            client.refresh(&token, None, PATIENCE).await.unwrap();
            assert!(
                server
                    .requests()
                    .iter()
                    .all(|seen| seen.header("proxy-authorization").is_none())
            );
        }
        // With no password, each server has a greeting and two requests. With one, each request by
        // https has a tunnel, and each by http has a greeting of its own.
        assert_eq!(proxy.requests(), 6);
    }
}

#[tokio::test]
async fn a_proxy_that_wants_a_password_says_so() {
    let (servers, pin) = servers();
    let proxy = Tinyproxy::start(Some(PROXY_PASSWORD));
    for server in &servers {
        let client = Client::new(&proxy.route(&server.url(), Some(&pin), None));
        let outage = outage(sign_in(&client).await);
        assert_eq!(
            (outage.failure.code, outage.delivery),
            (Code::Proxy, Delivery::NotActedOn)
        );
        says(&outage.failure, "wants a user name and password");
        says(&outage.failure, "NTLM");
    }
}

#[tokio::test]
async fn a_refused_proxy_password_is_tried_twice_and_then_rested() {
    let (servers, pin) = servers();
    for server in &servers {
        let proxy = Tinyproxy::start(Some(PROXY_PASSWORD));
        let client = Client::new(&proxy.route(&server.url(), Some(&pin), Some("wrong")));
        for _ in 0..5 {
            let outage = outage(sign_in(&client).await);
            assert_eq!(
                (outage.failure.code, outage.delivery),
                (Code::Proxy, Delivery::NotActedOn)
            );
            says(&outage.failure, "refused the user name and password");
        }
        assert_eq!((proxy.requests(), server.counters().requests), (2, 0));
    }
}

#[tokio::test]
async fn clients_that_start_at_once_share_those_two_tries_and_the_user_gets_one_more() {
    let ([_, server], pin) = servers();
    let mut proxy = Tinyproxy::start(Some("changed"));
    let route = proxy.route(&server.url(), Some(&pin), Some(PROXY_PASSWORD));
    let clients: tokio::task::JoinSet<_> = (0..20)
        .map(|_| Client::new(&route))
        .map(|client| async move { outage(sign_in(&client).await).failure.code })
        .collect();
    assert_eq!(clients.join_all().await, [Code::Proxy; 20]);
    assert_eq!(proxy.requests(), 2);

    let client = Client::new(&route);
    client.retry_proxy_password();
    for _ in 0..3 {
        outage(sign_in(&client).await);
    }
    assert_eq!(proxy.requests(), 3);

    proxy.restart(Some(PROXY_PASSWORD));
    client.retry_proxy_password();
    sign_in(&client).await.unwrap();
    sign_in(&Client::new(&route)).await.unwrap();
}

#[tokio::test]
async fn a_server_that_hangs_behind_the_proxy_holds_up_no_other_servers_client() {
    let ([silent, _], _) = servers();
    let ([other, _], _) = servers();
    silent.fail(Endpoint::Any, Fault::Hang);
    let proxy = Tinyproxy::start(Some(PROXY_PASSWORD));
    let [stuck, free] = [&silent, &other]
        .map(|server| Client::new(&proxy.route(&server.url(), None, Some(PROXY_PASSWORD))));
    tokio::select! {
        biased;
        outcome = sign_in(&stuck) => panic!("{outcome:?} came first"),
        outcome = sign_in(&free) => assert!(other.is_live(outcome.unwrap().token.expose())),
    }
}

#[tokio::test]
async fn a_dead_proxy_is_told_from_a_dead_server_and_is_never_bypassed() {
    let ([_, server], pin) = servers();
    let proxy = Tinyproxy::start(None);
    let client = Client::new(&proxy.route(&server.url(), Some(&pin), None));
    server.stop();
    says(
        &outage(sign_in(&client).await).failure,
        "cannot reach 127.0.0.1",
    );
    server.restart().unwrap();
    drop(proxy);
    says(
        &outage(sign_in(&client).await).failure,
        "set in this profile, cannot be reached",
    );
    let findings = client.diagnose().await;
    assert_eq!(
        (findings.len(), &*findings[0].check, findings[0].level),
        (1, "Proxy", Level::Error)
    );
    assert_eq!(server.counters().connections, 0);
}

#[tokio::test]
async fn each_way_in_which_a_proxy_says_no_has_its_own_words() {
    let ([stand_in, server], pin) = servers();
    let proxy = Proxy::Manual {
        url: stand_in.url(),
        user: None,
    };
    let client = client(
        &server.url(),
        Connection {
            proxy,
            ..pinned(&pin)
        },
    );
    for (status, schemes, words) in [
        (
            407,
            &["Negotiate", "NTLM"][..],
            "takes only Windows sign-in",
        ),
        (407, &["NTLM", "Basic realm=\"x\""], "wants a user name"),
        (403, &[], "does not allow connections"),
    ] {
        let headers = schemes
            .iter()
            .map(|&scheme| ("proxy-authenticate".into(), scheme.into()))
            .collect();
        stand_in.fail_once(
            Endpoint::Any,
            Fault::Custom {
                status,
                headers,
                body: vec![],
            },
        );
        says(&outage(sign_in(&client).await).failure, words);
    }
}

#[tokio::test]
async fn certificates_are_checked_through_a_proxy_too() {
    let ([_, server], _) = servers();
    let proxy = Tinyproxy::start(None);
    let client = Client::new(&proxy.route(&server.url(), None, None));
    assert_eq!(
        outage(sign_in(&client).await).failure.code,
        Code::UntrustedCertificate
    );
}

#[tokio::test]
async fn a_plain_http_greeting_that_passes_unjudged_does_not_clear_the_count() {
    let proxy = StandIn::start(|asked| match asked.target.ends_with(":9/") {
        true => Response::NotFound,
        false => Response::demand(&["Basic"]),
    });
    let (url, user) = (
        format!("http://127.0.0.1:{}", proxy.port()),
        Some("me".into()),
    );
    let client = Client::new(&Route {
        url: "http://127.0.0.1:9".into(),
        connection: Connection {
            proxy: Proxy::Manual { url, user },
            ..Connection::default()
        },
        proxy_password: Some(Secret::new("old")),
        ..Route::default()
    });
    for _ in 0..5 {
        let outage = client.probe(PATIENCE).await.unwrap_err();
        says(&outage.failure, "refused the user name and password");
    }
    let judged = proxy
        .asked()
        .into_iter()
        .filter(|it| !it.target.ends_with(":9/"));
    assert_eq!(judged.count(), 2);
}
