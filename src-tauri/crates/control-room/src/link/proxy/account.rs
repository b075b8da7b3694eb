//! How signing in to each proxy has fared. The password is usually the Windows one, whose account
//! can be locked too, so every profile and gateway of the process shares one count of refusals.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use aws_lc_rs::digest::{SHA256, digest};
use roomkey_protocol::{UnixMs, now};

use super::os_sign_in::Package;
use super::{Hop, Scheme};

const MOST_REFUSALS: u32 = 2;
const REST: Duration = Duration::from_secs(30 * 60);
/// For this long after the proxy let us in, nobody takes turns. Any longer, and every profile would
/// sign in at once when a laptop wakes to a password that was changed overnight.
const PROOF_LASTS_MS: u64 = 30_000;
/// For this long a proxy that could not be reached comes last in its list.
const DEAD_FOR_MS: u64 = 5 * 60_000;

/// By a hash of the proxy and the saved credentials, so that no password stays here.
static ACCOUNTS: Mutex<BTreeMap<Vec<u8>, Arc<ProxyAccount>>> = Mutex::new(BTreeMap::new());

/// A saved password at one proxy or, where there is none, the OS's user.
#[derive(Default)]
pub(in crate::link) struct ProxyAccount {
    /// Held while the proxy is asked, or a burst of calls would try a wrong password many times over.
    pub turn: tokio::sync::Mutex<()>,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    accepted_at: Option<UnixMs>,
    unreachable_at: Option<UnixMs>,
    refusals: u32,
    resting: Option<(Instant, Scheme)>,
    package: Option<Package>,
}

impl ProxyAccount {
    pub fn of(hop: &Hop) -> Arc<Self> {
        let (url, basic) = (hop.url(), hop.basic());
        let password = basic.as_ref().map_or(&[][..], |it| it.as_bytes());
        let key = digest(&SHA256, &[url.as_bytes(), password].concat());
        let mut all = ACCOUNTS.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(key.as_ref().to_vec()).or_default().clone()
    }

    /// What was refused, while it is not sent.
    pub fn resting(&self) -> Option<Scheme> {
        let (since, scheme) = self.record().resting?;
        (since.elapsed() < REST).then_some(scheme)
    }

    pub fn is_proven(&self) -> bool {
        is_within(self.record().accepted_at, PROOF_LASTS_MS)
    }

    pub fn is_dead(&self) -> bool {
        is_within(self.record().unreachable_at, DEAD_FOR_MS)
    }

    /// Whether each connection must sign in as the OS's user, which the HTTP library cannot do.
    pub fn signs_in(&self) -> bool {
        self.package().is_some()
    }

    pub(super) fn package(&self) -> Option<Package> {
        self.record().package
    }

    /// The next connection opens with it, and saves a round of asking.
    pub(super) fn remember(&self, package: Package) {
        self.record().package = Some(package);
    }

    pub fn note_accepted(&self) {
        let mut record = self.record();
        *record = Record {
            accepted_at: Some(now()),
            package: record.package,
            ..Record::default()
        };
    }

    pub fn note_unreachable(&self) {
        let mut record = self.record();
        (record.accepted_at, record.unreachable_at) = (None, Some(now()));
    }

    /// A connection failed in a way that may have been a refusal.
    pub fn doubt(&self) {
        self.record().accepted_at = None;
    }

    pub fn note_refused(&self, scheme: Scheme) {
        let mut record = self.record();
        record.accepted_at = None;
        record.refusals += 1;
        record.resting = (record.refusals >= MOST_REFUSALS).then(|| (Instant::now(), scheme));
    }

    /// The count stands, so one more refusal begins the next rest.
    pub fn end_rest(&self) {
        self.record().resting = None;
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_within(moment: Option<UnixMs>, span_ms: u64) -> bool {
    moment.is_some_and(|at| now().abs_diff(at) < span_ms)
}
