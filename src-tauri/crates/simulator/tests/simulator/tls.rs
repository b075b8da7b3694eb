use roomkey_simulator::{Certificate, Simulator, Switches};

use crate::client;

fn trusting(certificate: &Certificate) -> reqwest::blocking::Client {
    let root = reqwest::Certificate::from_pem(certificate.ca_pem().as_bytes()).unwrap();
    client()
        .tls_certs_only([root])
        .tls_info(true)
        .build()
        .unwrap()
}

#[test]
fn a_private_ca_vouches_for_the_server_until_its_certificate_changes() {
    let certificate = Certificate::private_ca();
    let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let client = trusting(&certificate);
    let reply = client.get(server.url()).send().unwrap();
    let shown = reply.extensions().get::<reqwest::tls::TlsInfo>().unwrap();
    let hash = aws_lc_rs::digest::digest(
        &aws_lc_rs::digest::SHA256,
        shown.peer_certificate().unwrap(),
    );
    assert_eq!(
        format!("{hash:?}"),
        format!("SHA256:{}", certificate.fingerprint())
    );

    server.set_certificate(&Certificate::private_ca());
    assert!(client.get(server.url()).send().is_err());
}

#[test]
fn awkward_certificates_fail_each_in_its_own_way_even_with_their_root_trusted() {
    for (certificate, complaint) in [
        (Certificate::self_signed(), "CaUsedAsEndEntity"),
        (Certificate::expired(), "Expired"),
        (
            Certificate::private_ca_for(&["other.test"]),
            "NotValidForName",
        ),
    ] {
        let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
        let error = trusting(&certificate).get(server.url()).send().unwrap_err();
        assert!(format!("{error:?}").contains(complaint), "{error:?}");
    }
}
