//! Which certificate to trust: the pinned one alone, else the system's roots and the CA file.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use aws_lc_rs::digest::{SHA256, digest};
use roomkey_protocol::internal::{Code, Connection, Failure};
use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};
use rustls_platform_verifier::Verifier;
use webpki::RawPublicKeyEntity;

use super::der::key_of_v1_certificate;
use super::{Handshakes, read_ca_file};
use crate::input::clean_pin;

/// Windows may spend seconds on revocation look-ups, so its verdict on a certificate is kept.
const VERDICT_LIFE: Duration = Duration::from_secs(3600);

/// Shared by all profiles, because on Linux it holds a copy of every root.
static SYSTEM_ROOTS: Mutex<Weak<Verifier>> = Mutex::new(Weak::new());

/// Travels inside a TLS error, so that the user can be shown what was refused.
#[derive(Debug, thiserror::Error)]
#[error("certificate refused")]
pub(super) struct RefusedCertificate {
    pub fingerprint: String,
    /// Why the certificate failed verification. None when it was refused for not matching the pin.
    pub why: Option<Error>,
}

pub(crate) fn spell_fingerprint(sha256: &[u8]) -> String {
    let pairs: Vec<String> = sha256.iter().map(|byte| format!("{byte:02X}")).collect();
    pairs.join(":")
}

/// Makes the next profile that needs them read the system's roots anew.
pub(super) fn forget_system_roots() {
    *SYSTEM_ROOTS.lock().unwrap_or_else(PoisonError::into_inner) = Weak::new();
}

pub(super) fn tls_config(
    connection: &Connection,
    handshakes: &Arc<Handshakes>,
) -> Result<ClientConfig, Failure> {
    let provider = Arc::new(crypto::aws_lc_rs::default_provider());
    let mut anchors = None;
    let rule = match (&connection.pin, &connection.ca_file) {
        (Some(pin), _) => Rule::Pin(clean_pin(pin)?),
        (None, Some(path)) => {
            let extra = read_ca_file(Path::new(path))?;
            let mut store = RootCertStore::empty();
            store.add_parsable_certificates(extra.clone());
            let builder =
                WebPkiServerVerifier::builder_with_provider(store.into(), provider.clone());
            anchors = builder.build().ok();
            Rule::Roots(Verifier::new_with_extra_roots(extra, provider.clone()).map(Arc::new))
        }
        (None, None) => Rule::Roots(system_roots(&provider)),
    };
    let trust = Trust {
        rule,
        anchors,
        handshakes: handshakes.clone(),
        algorithms: provider.signature_verification_algorithms,
        accepted: Mutex::new(None),
    };
    let mut config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|_| Failure::new(Code::Tls, "TLS could not be set up.", "Reinstall Roomkey."))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(trust))
        .with_client_cert_resolver(handshakes.clone());
    // A resumed session shows no certificate, and its cache would cost every profile memory.
    config.resumption = rustls::client::Resumption::disabled();
    Ok(config)
}

fn system_roots(provider: &Arc<CryptoProvider>) -> Result<Arc<Verifier>, Error> {
    let mut shared = SYSTEM_ROOTS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(roots) = shared.upgrade() {
        return Ok(roots);
    }
    let roots = Arc::new(Verifier::new(provider.clone())?);
    *shared = Arc::downgrade(&roots);
    Ok(roots)
}

#[derive(Debug)]
enum Rule {
    Pin(String),
    /// A system with no roots still connects, so that it can offer the certificate for pinning.
    Roots(Result<Arc<Verifier>, Error>),
}

/// The verifier of one server.
#[derive(Debug)]
struct Trust {
    rule: Rule,
    /// Verifies against the CA file alone, as a fallback. Windows trusts only the self-signed
    /// certificates in that file, not an issuing CA.
    anchors: Option<Arc<WebPkiServerVerifier>>,
    handshakes: Arc<Handshakes>,
    algorithms: WebPkiSupportedAlgorithms,
    accepted: Mutex<Option<(String, Instant)>>,
}

impl Trust {
    /// `openssl x509 -req` long made v1 certificates. rustls will not read one, and a pin needs
    /// nothing from it but the key with which the server must sign the handshake.
    fn pinned_v1_key<'a>(&self, certificate: &'a [u8]) -> Option<SubjectPublicKeyInfoDer<'a>> {
        let key =
            key_of_v1_certificate(certificate).filter(|_| matches!(self.rule, Rule::Pin(_)))?;
        Some(key.into())
    }
}

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let fingerprint = spell_fingerprint(digest(&SHA256, certificate).as_ref());
        let mut accepted = self.accepted.lock().unwrap_or_else(PoisonError::into_inner);
        if matches!(&*accepted, Some((last, at)) if *last == fingerprint && at.elapsed() < VERDICT_LIFE)
        {
            return Ok(ServerCertVerified::assertion());
        }
        let verdict = match &self.rule {
            Rule::Pin(pin) if *pin == fingerprint => Ok(ServerCertVerified::assertion()),
            Rule::Pin(_) => Err(None),
            Rule::Roots(Ok(roots)) => self
                .handshakes
                .checking(|| roots.verify_server_cert(certificate, chain, name, ocsp, now))
                .or_else(|refusal| match &self.anchors {
                    Some(anchors) if refusal != CertificateError::Revoked.into() => anchors
                        .verify_server_cert(certificate, chain, name, ocsp, now)
                        .map_err(|_| refusal),
                    _ => Err(refusal),
                })
                .map_err(Some),
            Rule::Roots(Err(error)) => Err(Some(error.clone())),
        };
        match verdict {
            Ok(verified) => {
                *accepted = Some((fingerprint, Instant::now()));
                Ok(verified)
            }
            Err(why) => {
                let refused = Arc::new(RefusedCertificate { fingerprint, why });
                Err(CertificateError::Other(rustls::OtherError(refused)).into())
            }
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(key) = self.pinned_v1_key(certificate) else {
            return crypto::verify_tls12_signature(
                message,
                certificate,
                signature,
                &self.algorithms,
            );
        };
        let key = RawPublicKeyEntity::try_from(&key).map_err(|_| CertificateError::BadEncoding)?;
        let mapping = self.algorithms.mapping.iter();
        mapping
            .filter(|(scheme, _)| *scheme == signature.scheme)
            .flat_map(|(_, algorithms)| *algorithms)
            .any(|algorithm| {
                key.verify_signature(*algorithm, message, signature.signature())
                    .is_ok()
            })
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        match self.pinned_v1_key(certificate) {
            Some(key) => crypto::verify_tls13_signature_with_raw_key(
                message,
                &key,
                signature,
                &self.algorithms,
            ),
            None => {
                crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
            }
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
