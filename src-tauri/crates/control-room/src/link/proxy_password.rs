//! How each proxy password has fared. It is usually the Windows one, whose account can be locked
//! too, so every profile and gateway of the process shares one count of its refusals.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use aws_lc_rs::digest::{SHA256, digest};
use roomkey_protocol::{UnixMs, now};

use super::proxy::Hop;

const MOST_REFUSALS: u32 = 2;
const REST: Duration = Duration::from_secs(30 * 60);
/// For this long after the proxy took it, it is sent without taking turns. Any longer, and every
/// profile would send it at once when a laptop wakes to a password that was changed overnight.
const PROOF_LASTS_MS: u64 = 30_000;

/// By a hash of the proxy and the credentials, so that no password stays here.
static PASSWORDS: Mutex<BTreeMap<Vec<u8>, Arc<ProxyPassword>>> = Mutex::new(BTreeMap::new());

#[derive(Default)]
pub(super) struct ProxyPassword {
    /// Held while the proxy is asked, or a burst of calls would try a wrong one many times over.
    pub turn: tokio::sync::Mutex<()>,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    accepted_at: Option<UnixMs>,
    refusals: u32,
    resting_since: Option<Instant>,
}

impl ProxyPassword {
    /// None for a proxy that is sent no password.
    pub fn of(hop: &Hop) -> Option<Arc<Self>> {
        let named = [
            hop.address.as_bytes(),
            hop.authorization.as_ref()?.as_bytes(),
        ]
        .concat();
        let key = digest(&SHA256, &named).as_ref().to_vec();
        let mut all = PASSWORDS.lock().unwrap_or_else(PoisonError::into_inner);
        Some(all.entry(key).or_default().clone())
    }

    pub fn is_resting(&self) -> bool {
        self.record()
            .resting_since
            .is_some_and(|since| since.elapsed() < REST)
    }

    pub fn is_proven(&self) -> bool {
        self.record()
            .accepted_at
            .is_some_and(|at| now().abs_diff(at) < PROOF_LASTS_MS)
    }

    pub fn note_accepted(&self) {
        *self.record() = Record {
            accepted_at: Some(now()),
            ..Record::default()
        };
    }

    /// A connection failed in a way that may have been a refusal.
    pub fn doubt(&self) {
        self.record().accepted_at = None;
    }

    pub fn note_refused(&self) {
        let mut record = self.record();
        record.accepted_at = None;
        record.refusals += 1;
        record.resting_since = (record.refusals >= MOST_REFUSALS).then(Instant::now);
    }

    /// The count stands, so one more refusal begins the next rest.
    pub fn end_rest(&self) {
        self.record().resting_since = None;
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
