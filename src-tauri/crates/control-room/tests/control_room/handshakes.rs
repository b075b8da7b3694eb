//! Servers that the simulator cannot be: an X.509 v1 certificate, or a copied one without its key.

use std::sync::Arc;

use aws_lc_rs::digest::{SHA256, digest};
use rcgen::{CertificateParams, KeyPair, PublicKeyData};
use roomkey_control_room::internal::Link;
use roomkey_protocol::internal::{Code, Route};
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::{TLS12, TLS13};
use rustls::{ServerConfig, SupportedProtocolVersion};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use crate::rig::{der, pinned};

/// Only its outline and its key are real, which is all that a pin looks at.
fn v1_certificate(key: &KeyPair) -> Vec<u8> {
    let (serial, blank) = (der(2, &[1]), der(0x30, &[]));
    let signed = [serial, blank.repeat(4), key.subject_public_key_info()].concat();
    der(0x30, &[der(0x30, &signed), blank, der(3, &[0])].concat())
}

async fn dial_pinned(
    certificate: &[u8],
    key: &KeyPair,
    version: &'static SupportedProtocolVersion,
) -> Result<(), Code> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let key = PrivatePkcs8KeyDer::from(key.serialize_der()).into();
    let key = provider.key_provider.load_private_key(key).unwrap();
    let identity =
        SingleCertAndKey::from(CertifiedKey::new(vec![certificate.to_vec().into()], key));
    let config = ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(&[version])
        .unwrap()
        .with_no_client_auth()
        .with_cert_resolver(Arc::new(identity));

    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let pin: String = digest(&SHA256, certificate)
        .as_ref()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    let link = Link::new(&Route {
        url: format!("https://{}", listener.local_addr().unwrap()),
        connection: pinned(&pin),
        ..Route::default()
    });
    tokio::spawn(async move {
        let (socket, _) = listener.accept().await.unwrap();
        TlsAcceptor::from(Arc::new(config)).accept(socket).await
    });
    link.dial().await.map(drop).map_err(|failure| failure.code)
}

#[tokio::test]
async fn a_pinned_certificate_of_any_version_works_only_with_its_key() {
    let (key, other_key) = (KeyPair::generate().unwrap(), KeyPair::generate().unwrap());
    let v3 = CertificateParams::default().self_signed(&key).unwrap();
    for certificate in [v1_certificate(&key), v3.der().to_vec()] {
        for version in [&TLS12, &TLS13] {
            assert_eq!(dial_pinned(&certificate, &key, version).await, Ok(()));
            assert_eq!(
                dial_pinned(&certificate, &other_key, version).await,
                Err(Code::Tls)
            );
        }
    }
}
