//! Counts failed sign-ins per account. Several profiles may share one, and together they must
//! still stop short of its lock-out.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::time::Duration;

use aws_lc_rs::digest::{SHA256, digest};
use parking_lot::Mutex;
use roomkey_control_room::{Client, Credentials, Fault, Grant};
use roomkey_protocol::{Api, Code, Delivery, Profile};
use roomkey_session::STRIKE_LIMIT;

pub const SIGN_IN_TIMEOUT: Duration = Duration::from_secs(30);

/// Tells values apart in a state file without holding them. Never for a password or key.
pub fn fingerprint(text: &str) -> String {
    let hash = digest(&SHA256, text.as_bytes());
    hash.as_ref()[..8]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// Stands for a server and user. Secrets are bound to it, so that editing a profile can never
/// send them somewhere else.
pub fn account_of(profile: &Profile) -> String {
    fingerprint(&format!("{}\n{}", profile.url, profile.user.to_lowercase()))
}

#[derive(Default)]
pub struct Accounts(Mutex<HashMap<String, Arc<Account>>>);

impl Accounts {
    pub fn of(&self, profile: &Profile) -> Arc<Account> {
        self.0
            .lock()
            .entry(account_of(profile))
            .or_default()
            .clone()
    }
}

#[derive(Default)]
pub struct Account {
    turn: tokio::sync::Mutex<()>,
    strikes: AtomicU8,
}

impl Account {
    pub fn add_strikes(&self, count: u8) -> u8 {
        let strikes = self.strikes.load(Relaxed).saturating_add(count);
        self.strikes.store(strikes, Relaxed);
        strikes
    }

    /// One sign-in at a time. None if it is automatic and the last try belongs to the user.
    pub async fn sign_in(
        &self,
        client: &Client,
        credentials: &Credentials,
        api: Option<Api>,
        automatic: bool,
    ) -> Option<Result<Grant, Fault>> {
        let _turn = self.turn.lock().await;
        if automatic && self.strikes.load(Relaxed) >= STRIKE_LIMIT {
            return None;
        }
        // What failed may have been asking for a second session, so the user's next try does not.
        let plain = !automatic && self.strikes.load(Relaxed) > 0;
        let credentials = Credentials {
            multi_session: credentials.multi_session.filter(|_| !plain),
            ..credentials.clone()
        };
        let mut result = client.sign_in(&credentials, api, SIGN_IN_TIMEOUT).await;
        let failure = match &mut result {
            Ok(_) => {
                self.strikes.store(0, Relaxed);
                return Some(result);
            }
            Err(Fault::Outage(outage)) if outage.delivery == Delivery::NotActedOn => {
                return Some(result);
            }
            Err(Fault::Outage(outage)) => &mut outage.failure,
            Err(Fault::Refused(failure)) => failure,
        };
        let strikes = self.add_strikes(1);
        if strikes >= STRIKE_LIMIT && !automatic && failure.code != Code::CodeNeeded {
            failure.cause += &format!(" That makes {strikes} failed sign-ins in a row.");
        }
        Some(result)
    }
}
