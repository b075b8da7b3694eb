use roomkey_control_room::internal::Client;
use roomkey_protocol::internal::{Connection, Finding, Level};
use roomkey_simulator::{Certificate, Endpoint, Fault, ServerAge, Simulator, Switches};

use crate::rig::*;

async fn only_problem(client: &Client) -> Finding {
    let mut problems = client.diagnose().await;
    problems.retain(|finding| finding.level >= Level::Warning);
    assert_eq!(problems.len(), 1, "{problems:?}");
    assert!(problems[0].next.is_some());
    problems.remove(0)
}

#[tokio::test]
async fn a_healthy_server_passes_every_step_and_sees_no_sign_in() {
    for (age, version) in [
        (ServerAge::V2Only, "v2 sign-in"),
        (ServerAge::V1Only, "uses v1"),
    ] {
        let certificate = Certificate::self_signed();
        let server = Simulator::start_tls(
            Switches {
                age,
                ..Switches::default()
            },
            &certificate,
        )
        .unwrap();
        let findings = client(&server.url(), pinned(certificate.fingerprint()))
            .diagnose()
            .await;
        let checks: Vec<&str> = findings.iter().map(|finding| &*finding.check).collect();
        assert_eq!(
            checks,
            [
                "Proxy",
                "DNS",
                "Connection",
                "TLS",
                "Clock",
                "Control Room",
                "API version"
            ]
        );
        assert!(
            findings.iter().all(|finding| finding.level == Level::Ok),
            "{findings:?}"
        );
        assert!(findings[6].detail.contains(version));
        assert!(server.requests_to(Endpoint::SignIn).is_empty());
    }
}

#[tokio::test]
async fn a_server_whose_401_has_no_body_passes_if_it_shows_itself_otherwise() {
    let (server, client) = start(|_| {});
    server.fail(Endpoint::Refresh, Fault::json(401, ""));
    let findings = client.diagnose().await;
    assert!(
        findings.iter().all(|it| it.level < Level::Warning),
        "{findings:?}"
    );
}

#[tokio::test]
async fn each_problem_is_laid_at_its_own_door() {
    assert_eq!(only_problem(&unresolvable()).await.check, "DNS");

    let tls = Simulator::start_tls(Switches::default(), &Certificate::self_signed()).unwrap();
    let finding = only_problem(&client(&tls.url(), Connection::default())).await;
    assert_eq!(finding.check, "TLS");
    assert!(finding.detail.contains("Its SHA-256 is"));

    let (server, client) = start(|s| s.clock_offset = 15 * 3600);
    let finding = only_problem(&client).await;
    assert_eq!(
        finding.detail,
        "This PC's clock is 15h behind the server's."
    );

    server.switch(|s| s.clock_offset = 0);
    for fault in [Fault::Html401, Fault::Status(404), Fault::json(200, "{}")] {
        server.fail(Endpoint::Any, fault);
        let finding = only_problem(&client).await;
        assert_eq!(finding.check, "Control Room");
        assert!(finding.detail.contains("not as a Control Room does"));
    }

    server.stop();
    assert_eq!(only_problem(&client).await.check, "Connection");
}

#[tokio::test]
async fn the_path_of_a_missing_ca_file_stays_out_of_the_report() {
    let server = Simulator::start_tls(Switches::default(), &Certificate::private_ca()).unwrap();
    let ca_file = Some("/home/developer/ca.pem".into());
    let client = client(
        &server.url(),
        Connection {
            ca_file,
            ..Connection::default()
        },
    );
    assert!(!format!("{:?}", only_problem(&client).await).contains("developer"));
}
