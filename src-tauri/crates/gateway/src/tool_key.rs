//! A key of one tool or one job, beside the gateway's own.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use aws_lc_rs::{digest, hmac};
use roomkey_protocol::internal::{Secret, UnixMs};

use crate::random::random;

/// It is known by its hash, so the key itself is kept nowhere.
pub struct ToolKey {
    hash: String,
    /// What the log calls it.
    pub(crate) who: String,
    pub(crate) read_only: bool,
    pub(crate) expires: Option<UnixMs>,
    /// Signs a job's local tokens, so that they outlive a change of the gateway's own key.
    pub(crate) signer: Option<hmac::Key>,
    last_used: AtomicI64,
}

impl ToolKey {
    pub fn new(hash: String, who: String, read_only: bool, expires: Option<UnixMs>) -> Self {
        Self {
            hash,
            who,
            read_only,
            expires,
            signer: None,
            last_used: AtomicI64::new(0),
        }
    }

    pub fn for_job(key: &Secret, who: String, read_only: bool) -> Self {
        Self {
            signer: Some(hmac::Key::new(hmac::HMAC_SHA256, &random::<32>())),
            ..Self::new(hash_of(key.expose().as_bytes()), who, read_only, None)
        }
    }

    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// Since this value was made.
    pub fn last_used(&self) -> Option<UnixMs> {
        Some(self.last_used.load(Relaxed)).filter(|at| *at > 0)
    }

    pub(crate) fn note_use(&self, now: UnixMs) {
        self.last_used.store(now, Relaxed);
    }
}

/// A key has 160 random bits, so its hash gives nothing away.
pub fn hash_of(key: &[u8]) -> String {
    let hash = digest::digest(&digest::SHA256, key);
    let digits = hash.as_ref().iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits
        .filter_map(|it| char::from_digit(it.into(), 16))
        .collect()
}
