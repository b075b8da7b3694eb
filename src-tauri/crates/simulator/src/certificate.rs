//! The certificates that on-premises servers tend to have.

use std::sync::Arc;

use aws_lc_rs::digest::{SHA256, digest};
use jiff::{Timestamp, ToSpan, tz::TimeZone};
use rcgen::{
    BasicConstraints, CertificateParams, DnType, ExtendedKeyUsagePurpose, IsCa, Issuer, KeyPair,
    KeyUsagePurpose, date_time_ymd,
};
use rustls::ServerConfig;
use rustls::pki_types::PrivatePkcs8KeyDer;
use tokio_rustls::TlsAcceptor;

use crate::token::random_text;

/// A server certificate with its key. Each constructor makes a new one.
#[derive(Clone)]
pub struct Certificate {
    pub(crate) acceptor: TlsAcceptor,
    fingerprint: String,
    root_pem: String,
    root_der: Vec<u8>,
}

impl Certificate {
    /// For `localhost` and `127.0.0.1`, signed by a new private CA.
    pub fn private_ca() -> Self {
        Self::private_ca_for(&["localhost", "127.0.0.1"])
    }

    /// For these names and addresses, signed by a new private CA.
    pub fn private_ca_for(names: &[&str]) -> Self {
        Self::issued(names, 90).expect("the names fit in a certificate")
    }

    /// As [`Self::private_ca`], but it ran out two days ago.
    pub fn expired() -> Self {
        Self::issued(&["localhost", "127.0.0.1"], -2).expect("the names fit in a certificate")
    }

    /// Marked as a CA and with no subject alternative name, so only a pin can trust it.
    pub fn self_signed() -> Self {
        let made = KeyPair::generate().and_then(|key| {
            let certificate = authority("localhost").self_signed(&key)?;
            Ok(Self::new(&certificate, &key, &certificate))
        });
        made.expect("a certificate can be made")
    }

    /// SHA-256 of the server's certificate, as 64 lower-case hex digits.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// The CA's certificate, or the server's own if it is self-signed.
    pub fn ca_pem(&self) -> &str {
        &self.root_pem
    }

    pub fn ca_der(&self) -> &[u8] {
        &self.root_der
    }

    fn issued(names: &[&str], days_left: i32) -> Result<Self, rcgen::Error> {
        let root_key = KeyPair::generate()?;
        let root_params = authority(&format!("Simulator CA {}", random_text(8)));
        let root = root_params.self_signed(&root_key)?;

        let names: Vec<String> = names.iter().map(|name| name.to_string()).collect();
        let mut params = CertificateParams::new(names)?;
        params
            .distinguished_name
            .push(DnType::CommonName, "Control Room simulator");
        params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
        params.use_authority_key_identifier_extension = true;
        // macOS refuses a server certificate that is valid for years.
        let day = |from_today: i32| {
            let date = Timestamp::now().to_zoned(TimeZone::UTC).date() + from_today.days();
            date_time_ymd(date.year().into(), date.month() as u8, date.day() as u8)
        };
        (params.not_before, params.not_after) = (day(-30), day(days_left));
        let key = KeyPair::generate()?;
        let leaf = params.signed_by(&key, &Issuer::new(root_params, root_key))?;
        Ok(Self::new(&leaf, &key, &root))
    }

    fn new(leaf: &rcgen::Certificate, key: &KeyPair, root: &rcgen::Certificate) -> Self {
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let key = PrivatePkcs8KeyDer::from(key.serialize_der());
        let config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|tls| {
                tls.with_no_client_auth()
                    .with_single_cert(vec![leaf.der().clone()], key.into())
            })
            .expect("the key belongs to the certificate");
        let hash = digest(&SHA256, leaf.der());
        Self {
            acceptor: Arc::new(config).into(),
            fingerprint: hash
                .as_ref()
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect(),
            root_pem: root.pem(),
            root_der: root.der().to_vec(),
        }
    }
}

fn authority(name: &str) -> CertificateParams {
    let mut params = CertificateParams::default();
    params.distinguished_name.push(DnType::CommonName, name);
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.key_usages = vec![
        KeyUsagePurpose::KeyCertSign,
        KeyUsagePurpose::DigitalSignature,
    ];
    params
}
