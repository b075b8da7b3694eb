use roomkey_gateway::internal::Limits;
use roomkey_simulator::{Certificate, SAMPLE_PATH, Simulator, Switches};
#[cfg(target_os = "linux")]
use roomkey_tests::tinyproxy::Tinyproxy;

use crate::rig::*;

fn behind_tls(certificate: &Certificate) -> Rig {
    Rig::in_front_of(
        Simulator::start_tls(Switches::default(), certificate).unwrap(),
        Limits::default(),
    )
}

#[tokio::test]
async fn the_profiles_ca_file_and_pin_apply() {
    let certificate = Certificate::private_ca();
    let rig = behind_tls(&certificate);
    let message = error_in(rig.get(SAMPLE_PATH).await, 502, "server.unreachable").await;
    assert!(message.contains("does not trust"));

    let ca = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&ca, certificate.ca_der()).unwrap();
    let mut route = route_to(&rig.server.url());
    route.connection.ca_file = Some(ca.path().to_string_lossy().into());
    rig.gateway.set_route(&route);
    assert_eq!(rig.get(SAMPLE_PATH).await.status(), 200);

    // The connection that the CA file allowed is not used under the pin.
    route.connection.pin = Some(Certificate::self_signed().fingerprint().into());
    rig.gateway.set_route(&route);
    let message = error_in(rig.get(SAMPLE_PATH).await, 502, "server.unreachable").await;
    assert!(message.contains("not the one you pinned"));
    assert_eq!(rig.server.counters().requests, 1);
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn the_profiles_proxy_applies() {
    let certificate = Certificate::self_signed();
    for rig in [Rig::start(), behind_tls(&certificate)] {
        let proxy = Tinyproxy::start(Some("right"));
        let route =
            |password| proxy.route(&rig.server.url(), Some(certificate.fingerprint()), password);
        for (password, words) in [
            (None, "wants a user name"),
            (Some("wrong"), "refused the user name"),
        ] {
            rig.gateway.set_route(&route(password));
            let message = error_in(rig.get(SAMPLE_PATH).await, 502, "server.unreachable").await;
            assert!(message.contains(words), "{message}");
        }
        rig.gateway.set_route(&route(Some("right")));
        assert_eq!(rig.get(&format!("{SAMPLE_PATH}?a=b")).await.status(), 200);
        let seen = rig.server.requests().pop().unwrap();
        assert_eq!(
            (&seen.target, seen.header("proxy-authorization")),
            (&format!("{SAMPLE_PATH}?a=b"), None)
        );
        assert_eq!(proxy.requests(), 4);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_burst_of_calls_tries_a_wrong_proxy_password_only_twice() {
    let (rig, proxy) = (Rig::start(), Tinyproxy::start(Some("right")));
    rig.gateway
        .set_route(&proxy.route(&rig.server.url(), None, Some("wrong")));
    let calls: tokio::task::JoinSet<_> = (0..20)
        .map(|_| rig.keyed(reqwest::Method::GET, SAMPLE_PATH).send())
        .collect();
    for reply in calls.join_all().await {
        error_in(reply.unwrap(), 502, "server.unreachable").await;
    }
    assert_eq!(proxy.requests(), 2);
}
