//! What the server has seen, for tests to check.

use std::time::Instant;

use bytes::Bytes;
use hyper::HeaderMap;

use crate::Endpoint;

/// Totals since the start, over all users. A browser sign-in counts in none of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counters {
    /// Sign-ins that gave a token.
    pub sign_ins: u64,
    /// Sign-ins whose credentials were looked at and refused.
    pub failed_sign_ins: u64,
    /// Refreshes that gave a token.
    pub refreshes: u64,
    pub logouts: u64,
    /// Requests with a live token, outside the authentication routes.
    pub calls: u64,
    /// Requests, other than validate, with a token that was issued here and is dead.
    pub stale_tokens: u64,
    /// The most sign-in and refresh requests that were in flight at once.
    pub most_in_flight: u64,
    pub requests: u64,
    pub connections: u64,
}

/// One request as it arrived, before any fault was applied.
#[derive(Debug, Clone)]
pub struct Seen {
    pub at: Instant,
    pub endpoint: Endpoint,
    pub method: String,
    /// The path and query, as sent.
    pub target: String,
    pub headers: HeaderMap,
    /// Empty for the upload and import routes.
    pub body: Bytes,
}

impl Seen {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn query(&self, name: &str) -> Option<String> {
        let (_, query) = self.target.split_once('?')?;
        let (_, value) =
            url::form_urlencoded::parse(query.as_bytes()).find(|(key, _)| key == name)?;
        Some(value.into_owned())
    }

    /// The body as JSON; null if it is not JSON.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }
}
