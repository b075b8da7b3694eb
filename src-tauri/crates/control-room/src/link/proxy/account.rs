//! How signing in to each proxy has fared. The password is usually the Windows one, whose account
//! can be locked too, so every profile and gateway of the process shares one count of refusals.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use aws_lc_rs::digest::{SHA256, digest};
use roomkey_protocol::internal::{UnixMs, now};
use tokio::sync::Notify;

use super::os_sign_in::Package;
use super::{Hop, Scheme};

const MOST_REFUSALS: usize = 2;
pub(super) const REST: Duration = Duration::from_secs(30 * 60);
/// A sign-in to the proxy for one server keeps other sign-ins for that server waiting up to this
/// long, so that a server which is down cannot use up the tries of all the other servers. Squid
/// gives a server up after a minute.
const ONE_FOR_EACH_SERVER: Duration = Duration::from_secs(70);
/// For this long after a proxy let us in, it is taken to be reachable.
const ALIVE_FOR_MS: u64 = 30_000;
/// For this long a proxy that could not be reached comes last in its list.
const DEAD_FOR_MS: u64 = 5 * 60_000;

/// By a hash of the proxy and the saved credentials, so that no password stays here.
static ACCOUNTS: Mutex<BTreeMap<Vec<u8>, Arc<ProxyAccount>>> = Mutex::new(BTreeMap::new());

/// A saved password at one proxy or, where there is none, the OS's user.
#[derive(Default)]
pub(in crate::link) struct ProxyAccount {
    record: Mutex<Record>,
    /// Wakes those who wait for a turn.
    changed: Notify,
}

#[derive(Default)]
struct Record {
    accepted_at: Option<UnixMs>,
    acceptances: u64,
    scheme: Option<Scheme>,
    unreachable_at: Option<UnixMs>,
    refusals: usize,
    /// Sign-ins sent since the last acceptance, and not answered yet. Each may still be refused.
    unanswered: Vec<Arc<SignIn>>,
    resting: Option<(Instant, Scheme)>,
    package: Option<Package>,
}

struct SignIn {
    server: String,
    sent_at: Instant,
}

/// One connection's right to send credentials. Drop it once the proxy's verdict has been noted.
pub(in crate::link) struct Turn {
    account: Arc<ProxyAccount>,
    server: String,
    /// The account's count of acceptances when this turn was created.
    acceptances: u64,
    taken: OnceLock<Arc<SignIn>>,
}

impl Turn {
    /// Waits until this sign-in could be refused without exceeding `MOST_REFUSALS`, or the proxy
    /// has accepted the same credentials since this turn was created. No time-out ends the wait.
    /// Fails during a rest: the `REST` for which nothing is sent after too many refusals.
    pub async fn take(&self) -> Result<(), Scheme> {
        loop {
            let changed = self.account.changed.notified();
            if self.try_take()? {
                return Ok(());
            }
            changed.await;
        }
    }

    fn try_take(&self) -> Result<bool, Scheme> {
        let mut record = self.account.record();
        if let Some(scheme) = record.resting() {
            return Err(scheme);
        }
        let is_proven = record.acceptances > self.acceptances && record.refusals == 0;
        if is_proven || self.taken.get().is_some() {
            return Ok(true);
        }
        // After a rest there is one try.
        let tries = MOST_REFUSALS.saturating_sub(record.refusals).max(1);
        let is_ahead = |other: &Arc<SignIn>| {
            other.server == self.server && other.sent_at.elapsed() < ONE_FOR_EACH_SERVER
        };
        if record.unanswered.len() >= tries || record.unanswered.iter().any(is_ahead) {
            return Ok(false);
        }
        let (server, sent_at) = (self.server.clone(), Instant::now());
        let sign_in = self
            .taken
            .get_or_init(|| Arc::new(SignIn { server, sent_at }));
        record.unanswered.push(sign_in.clone());
        Ok(true)
    }

    /// Whether this turn's sign-in is still unanswered, so that other connections may be waiting
    /// for it.
    pub fn is_awaited(&self) -> bool {
        let record = self.account.record();
        record.unanswered.iter().any(|it| self.is_for(it))
    }

    fn is_for(&self, sign_in: &Arc<SignIn>) -> bool {
        self.taken
            .get()
            .is_some_and(|own| Arc::ptr_eq(own, sign_in))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.account
            .record()
            .unanswered
            .retain(|it| !self.is_for(it));
        self.account.changed.notify_waiters();
    }
}

impl Record {
    fn resting(&self) -> Option<Scheme> {
        let (since, scheme) = self.resting?;
        (since.elapsed() < REST).then_some(scheme)
    }
}

impl ProxyAccount {
    pub fn of(hop: &Hop) -> Arc<Self> {
        let (url, basic) = (hop.url(), hop.basic());
        let password = basic.as_ref().map_or(&[][..], |it| it.as_bytes());
        let key = digest(&SHA256, &[url.as_bytes(), password].concat());
        let mut all = ACCOUNTS.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(key.as_ref().to_vec()).or_default().clone()
    }

    /// The scheme that was refused, while sign-ins are paused after too many refusals.
    pub fn resting(&self) -> Option<Scheme> {
        self.record().resting()
    }

    pub fn turn_for(self: &Arc<Self>, server: &str) -> Turn {
        Turn {
            account: self.clone(),
            server: server.to_owned(),
            acceptances: self.record().acceptances,
            taken: OnceLock::new(),
        }
    }

    pub fn is_alive(&self) -> bool {
        is_within(self.record().accepted_at, ALIVE_FOR_MS)
    }

    pub fn is_dead(&self) -> bool {
        is_within(self.record().unreachable_at, DEAD_FOR_MS)
    }

    /// Whether each connection must sign in as the OS's user, which the HTTP library cannot do.
    pub fn signs_in(&self) -> bool {
        self.package().is_some()
    }

    /// The scheme of the last sign-in that the proxy accepted, or else `Password`.
    pub fn scheme(&self) -> Scheme {
        self.record().scheme.unwrap_or(Scheme::Password)
    }

    pub(super) fn package(&self) -> Option<Package> {
        self.record().package
    }

    /// The next connection starts with `package`, which saves asking the proxy what it offers.
    pub(super) fn remember(&self, package: Package) {
        self.record().package = Some(package);
    }

    pub fn note_accepted(&self, scheme: Option<Scheme>) {
        let mut record = self.record();
        (record.refusals, record.resting) = (0, None);
        drop(record);
        self.note_let_through(scheme);
    }

    /// The proxy may have let the request through without judging it, so earlier refusals stand.
    pub(super) fn note_let_through(&self, scheme: Option<Scheme>) {
        let mut record = self.record();
        *record = Record {
            refusals: record.refusals,
            resting: record.resting,
            accepted_at: Some(now()),
            acceptances: record.acceptances + 1,
            scheme,
            package: record.package,
            ..Record::default()
        };
        self.changed.notify_waiters();
    }

    pub fn note_unreachable(&self) {
        let mut record = self.record();
        (record.accepted_at, record.unreachable_at) = (None, Some(now()));
    }

    pub fn note_refused(&self, scheme: Scheme) {
        let mut record = self.record();
        record.accepted_at = None;
        record.refusals += 1;
        record.resting = (record.refusals >= MOST_REFUSALS).then(|| (Instant::now(), scheme));
        self.changed.notify_waiters();
    }

    /// Allows sign-ins again. The count of refusals stays, so one more refusal begins the next
    /// rest.
    pub fn end_rest(&self) {
        let mut record = self.record();
        record.resting = None;
        // Old unanswered sign-ins are dropped, so that a proxy that has hung cannot block the
        // user's retry.
        record
            .unanswered
            .retain(|it| it.sent_at.elapsed() < ONE_FOR_EACH_SERVER);
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_within(moment: Option<UnixMs>, span_ms: u64) -> bool {
    moment.is_some_and(|at| now().abs_diff(at) < span_ms)
}
