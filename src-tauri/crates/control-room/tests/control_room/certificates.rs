use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use roomkey_control_room::internal::clean_connection;
use roomkey_protocol::internal::{Code, Connection, Delivery};
use roomkey_simulator::{Certificate, Simulator, Switches};

use crate::rig::*;

fn serve(certificate: &Certificate) -> Simulator {
    Simulator::start_tls(Switches::default(), certificate).unwrap()
}

fn trusting(path: &Path) -> Connection {
    Connection {
        ca_file: Some(path.to_string_lossy().into()),
        ..Connection::default()
    }
}

/// A certificates-only SignedData, as Windows writes for a `.p7b` chain.
fn pkcs7(certificates: &[u8]) -> Vec<u8> {
    let oid = |last: u8| [6, 9, 0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 7, last];
    let signed = [
        &[2, 1, 1, 0x31, 0, 0x30, 11][..],
        &oid(1),
        &der(0xa0, certificates),
        &[0x31, 0],
    ]
    .concat();
    der(
        0x30,
        &[&oid(2)[..], &der(0xa0, &der(0x30, &signed))].concat(),
    )
}

#[tokio::test]
async fn a_ca_file_works_in_every_form_that_windows_exports() {
    let (certificate, other) = (Certificate::private_ca(), Certificate::private_ca());
    let server = serve(&certificate);
    let pem = certificate.ca_pem();
    let windows = format!("\u{feff}{}", pem.replace('\n', "\r\n"));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("société ca.cer");
    for (form, bytes) in [
        ("PEM", pem.into()),
        ("DER", certificate.ca_der().to_vec()),
        ("CRLF and a mark", windows.clone().into()),
        (
            "UTF-16",
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        ("one line", pem.replace('\n', " ").into()),
        (
            "bare base64",
            BASE64_STANDARD.encode(certificate.ca_der()).into(),
        ),
        (
            "bundle",
            format!("subject=Other\n{}\n# Ours\n{pem}", other.ca_pem()).into(),
        ),
        (
            "p7b",
            pkcs7(&[other.ca_der(), certificate.ca_der()].concat()),
        ),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let quoted = trusting(Path::new(&format!("\"{}\"", path.display())));
        let connection = clean_connection(&quoted).expect(form);
        assert_eq!(connection, trusting(&path));
        sign_in(&client(&server.url(), connection))
            .await
            .expect(form);
    }
}

#[test]
fn a_file_that_is_no_certificate_is_explained() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ca.pem");
    says(
        &clean_connection(&trusting(&path)).unwrap_err(),
        "does not exist",
    );
    says(
        &clean_connection(&trusting(folder.path())).unwrap_err(),
        "is not a file",
    );
    let pem = Certificate::private_ca().ca_pem().to_owned();
    for (bytes, words) in [
        (vec![], "is empty"),
        (b"<html>Sign in</html>".into(), "holds no certificate"),
        (pem[..200].into(), "cut short"),
        (
            pem.replace("CERTIFICATE", "PRIVATE KEY").into(),
            "a private key",
        ),
        (der(0x30, &[2, 1, 3, 0x30, 0]), ".pfx"),
        (vec![b'A'; 5 << 20], "larger than 4 MB"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let failure = clean_connection(&trusting(&path)).unwrap_err();
        assert_eq!(failure.code, Code::BadCaFile);
        says(&failure, words);
    }
}

#[tokio::test]
async fn an_untrusted_certificate_is_shown_and_can_be_pinned() {
    for certificate in [Certificate::self_signed(), Certificate::private_ca()] {
        let server = serve(&certificate);
        let refused = outage(sign_in(&client(&server.url(), Connection::default())).await);
        assert_eq!(
            (refused.failure.code, refused.delivery),
            (Code::UntrustedCertificate, Delivery::NotActedOn)
        );
        assert_eq!(server.counters().requests, 0);
        let shown = refused.failure.fingerprint().unwrap();
        assert_eq!(
            shown.replace(':', "").to_lowercase(),
            certificate.fingerprint()
        );
        sign_in(&client(&server.url(), pinned(shown)))
            .await
            .unwrap();
    }
}

#[tokio::test]
async fn a_pinned_server_that_changes_its_certificate_is_sent_nothing() {
    let (first, second) = (Certificate::self_signed(), Certificate::private_ca());
    let server = serve(&first);
    // Not even a CA that vouches for the new one overrules the pin.
    let ca = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&ca, second.ca_pem()).unwrap();
    let both = Connection {
        pin: Some(first.fingerprint().into()),
        ..trusting(ca.path())
    };
    let client = client(&server.url(), both);
    let token = sign_in(&client).await.unwrap().token;
    server.set_certificate(&second);
    let failure = outage(client.refresh(&token, None, PATIENCE).await).failure;
    assert_eq!(failure.code, Code::PinChanged);
    assert_eq!(
        failure
            .fingerprint()
            .unwrap()
            .replace(':', "")
            .to_lowercase(),
        second.fingerprint()
    );
    assert_eq!(server.counters().requests, 1);
}

#[tokio::test]
async fn a_trusted_ca_does_not_excuse_a_wrong_name_or_an_old_date() {
    for (certificate, words) in [
        (Certificate::private_ca_for(&["other.test"]), "another name"),
        (Certificate::expired(), "has expired"),
    ] {
        let server = serve(&certificate);
        let ca = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&ca, certificate.ca_pem()).unwrap();
        says(
            &outage(sign_in(&client(&server.url(), trusting(ca.path()))).await).failure,
            words,
        );
        assert_eq!(server.counters().requests, 0);
    }
}

#[tokio::test]
async fn a_ca_file_that_comes_back_or_is_replaced_needs_no_restart() {
    let certificate = Certificate::private_ca();
    let server = serve(&certificate);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ca.pem");
    let client = client(&server.url(), trusting(&path));
    assert_eq!(outage(sign_in(&client).await).failure.code, Code::BadCaFile);
    std::fs::write(&path, Certificate::private_ca().ca_pem()).unwrap();
    assert_eq!(
        outage(sign_in(&client).await).failure.code,
        Code::UntrustedCertificate
    );
    std::fs::write(&path, certificate.ca_pem()).unwrap();
    sign_in(&client).await.unwrap();
}
