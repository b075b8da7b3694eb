//! A server that asks for a client certificate, which the simulator cannot be.

use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, IsCa, Issuer, KeyPair};
use roomkey_control_room::internal::Client;
use roomkey_protocol::internal::{Code, Connection, Delivery};
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::server::WebPkiClientVerifier;
use rustls::version::{TLS12, TLS13};
use rustls::{RootCertStore, ServerConfig, SupportedProtocolVersion};
use tempfile::NamedTempFile;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use crate::rig::*;

/// With a `page`, it goes on without a certificate and answers with that. The client's CA file
/// holds the issuing CA, and not its root.
async fn asking(
    version: &'static SupportedProtocolVersion,
    page: Option<&'static str>,
) -> (Client, NamedTempFile) {
    let authority = |name: &str| {
        let mut params = CertificateParams::default();
        params
            .distinguished_name
            .push(rcgen::DnType::CommonName, name);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params
    };
    let [root_key, issuing_key, key] = [(); 3].map(|()| KeyPair::generate().unwrap());
    let root = Issuer::new(authority("Root"), root_key);
    let issuing = authority("Issuing").signed_by(&issuing_key, &root).unwrap();
    let leaf = CertificateParams::new(["localhost".into()]).unwrap();
    let leaf = leaf.signed_by(&key, &Issuer::new(authority("Issuing"), issuing_key));

    let mut roots = RootCertStore::empty();
    roots.add(issuing.der().clone()).unwrap();
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let mut verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone());
    if page.is_some() {
        verifier = verifier.allow_unauthenticated();
    }
    let key = PrivatePkcs8KeyDer::from(key.serialize_der()).into();
    let config = ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(&[version])
        .unwrap()
        .with_client_cert_verifier(verifier.build().unwrap())
        .with_single_cert(vec![leaf.unwrap().der().clone()], key);
    let acceptor = TlsAcceptor::from(Arc::new(config.unwrap()));
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!(
        "https://localhost:{}",
        listener.local_addr().unwrap().port()
    );
    tokio::spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            match acceptor.accept(socket).into_fallible().await {
                Ok(mut stream) => {
                    let _ = stream.read(&mut [0; 4096]).await;
                    let _ = stream.write_all(page.unwrap_or_default().as_bytes()).await;
                    let _ = stream.shutdown().await;
                }
                // Closing with the request unread would reset the connection under the alert.
                Err((_, mut socket)) => drop(socket.read_to_end(&mut Vec::new()).await),
            }
        }
    });
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, issuing.der()).unwrap();
    let connection = Connection {
        ca_file: Some(file.path().to_string_lossy().into()),
        ..Connection::default()
    };
    (client(&url, connection), file)
}

#[tokio::test]
async fn a_demand_for_one_is_named_and_is_no_failed_sign_in() {
    let nginx = "HTTP/1.1 400 Bad Request\r\nContent-Type: text/html\r\n\r\n\
        <html><title>400 No required SSL certificate was sent</title></html>";
    for (version, page) in [(&TLS12, None), (&TLS13, None), (&TLS13, Some(nginx))] {
        let (client, _file) = asking(version, page).await;
        let outage = outage(sign_in(&client).await);
        says(&outage.failure, "demands a client certificate");
        assert_eq!(
            (outage.failure.code, outage.delivery),
            (Code::Tls, Delivery::NotActedOn)
        );
        assert_eq!(client.diagnose().await.last().unwrap().check, "TLS");
    }
}

#[tokio::test]
async fn a_server_that_asks_and_goes_on_may_still_have_read_a_sign_in() {
    let (client, _file) = asking(&TLS13, Some("")).await;
    assert_eq!(outage(sign_in(&client).await).delivery, Delivery::Unknown);
}
