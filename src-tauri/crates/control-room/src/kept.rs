//! The connection that the calls of one errand share: the pages of a list, or the steps of a check.

use std::sync::{Mutex, MutexGuard, PoisonError};

use http::HeaderValue;
use hyper::client::conn::http1::SendRequest;
use roomkey_protocol::internal::{UnixMs, now};

use crate::link::Way;

/// Less than any common server waits before it closes a connection. A request that meets a closing
/// one fails, since it is never sent twice.
const KEEP_MS: u64 = 1500;

/// Dropping it closes the connection.
#[derive(Default)]
pub(crate) struct Kept(Mutex<Option<(UnixMs, Way, Sender)>>);

pub(crate) enum Sender {
    /// It holds its connection, and opens another if that has closed.
    Library(reqwest::Client),
    Bare(Bare),
}

pub(crate) struct Bare {
    pub sender: SendRequest<reqwest::Body>,
    pub absolute_form: bool,
    pub proxy_authorization: Option<HeaderValue>,
}

impl Kept {
    pub fn put(&self, way: &Way, sender: Sender) {
        *self.slot() = Some((now(), way.clone(), sender));
    }

    /// By the wall clock, which counts a sleep.
    pub fn take(&self) -> Option<(Way, Sender)> {
        let (since, way, sender) = self.slot().take()?;
        (now().abs_diff(since) < KEEP_MS).then_some((way, sender))
    }

    fn slot(&self) -> MutexGuard<'_, Option<(UnixMs, Way, Sender)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
