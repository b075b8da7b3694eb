//! What TLS handshakes with one server have shown, for messages that name the real cause.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustls::SignatureScheme;
use rustls::client::ResolvesClientCert;
use rustls::sign::CertifiedKey;

#[derive(Debug, Default)]
pub(crate) struct Handshakes {
    asked_for_certificate: AtomicBool,
    checks_running: AtomicU32,
    longest_check_ms: AtomicU64,
}

impl Handshakes {
    /// Whether the server asked for a client certificate. Many servers ask, and go on without one.
    pub fn asked_for_certificate(&self) -> bool {
        self.asked_for_certificate.load(Relaxed)
    }

    pub fn is_checking(&self) -> bool {
        self.checks_running.load(Relaxed) > 0
    }

    pub fn longest_check(&self) -> Duration {
        Duration::from_millis(self.longest_check_ms.load(Relaxed))
    }

    /// Runs a check of the server's certificate, which can wait for revocation lists.
    pub(super) fn checking<T>(&self, check: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        self.checks_running.fetch_add(1, Relaxed);
        let verdict = check();
        self.checks_running.fetch_sub(1, Relaxed);
        (self.longest_check_ms).fetch_max(began.elapsed().as_millis() as u64, Relaxed);
        verdict
    }
}

impl ResolvesClientCert for Handshakes {
    fn resolve(&self, _: &[&[u8]], _: &[SignatureScheme]) -> Option<Arc<CertifiedKey>> {
        self.asked_for_certificate.store(true, Relaxed);
        None
    }

    fn has_certs(&self) -> bool {
        false
    }
}
