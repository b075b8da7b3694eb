//! Lets gateway requests take the token without asking the rules, and counts all calls under way
//! so that a refresh can wait for them.

use parking_lot::Mutex;
use roomkey_gateway::internal::Lease;
use roomkey_protocol::internal::Secret;
use roomkey_session::internal::{Millis, Now};
use tokio::sync::watch;

use crate::machine::clock;

#[derive(Default)]
pub struct CallGate(Mutex<Inner>);

#[derive(Default)]
struct Inner {
    pass: Option<Pass>,
    is_shared: bool,
    /// Each request under way holds a receiver.
    holds: watch::Sender<()>,
}

struct Pass {
    url: String,
    token: Secret,
    /// On both clocks, because either may be the one that notices a sleep.
    until: Now,
}

impl CallGate {
    pub fn open(&self, url: &str, token: &Secret, until: Millis) {
        let now = clock::now();
        let until = Now {
            steady: until,
            wall: now.wall + until - now.steady,
        };
        let (url, token) = (url.to_owned(), token.clone());
        self.0.lock().pass = Some(Pass { url, token, until });
    }

    pub fn set_shared(&self, is_shared: bool) {
        self.0.lock().is_shared = is_shared;
    }

    /// Whether a page in the browser may replace the token under a call.
    pub fn is_shared(&self) -> bool {
        self.0.lock().is_shared
    }

    pub fn close(&self) {
        self.0.lock().pass = None;
    }

    pub fn try_enter(&self, url: &str) -> Option<Lease> {
        let now = clock::now();
        let inner = self.0.lock();
        let pass = inner.pass.as_ref().filter(|pass| pass.url == url)?;
        (now.steady < pass.until.steady && now.wall < pass.until.wall).then(|| Lease {
            token: pass.token.clone(),
            hold: inner.holds.subscribe(),
        })
    }

    pub fn hold(&self) -> watch::Receiver<()> {
        self.0.lock().holds.subscribe()
    }

    /// Ends when no request is under way.
    pub async fn drained(&self) {
        let holds = self.0.lock().holds.clone();
        holds.closed().await;
    }

    /// Stops the calls now under way from holding up a later refresh. The returned sender closes
    /// when those calls have ended.
    pub fn set_calls_aside(&self) -> watch::Sender<()> {
        std::mem::take(&mut self.0.lock().holds)
    }
}
