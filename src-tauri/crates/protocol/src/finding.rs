//! What `doctor` finds.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Ok,
    Info,
    Warning,
    Error,
}

/// One result of `doctor`. It names no user and no secret, so it can go in a ticket.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Finding {
    /// What was looked at, such as `Keyring`, `DNS` or `TLS`.
    pub check: String,
    pub level: Level,
    pub detail: String,
    pub next: Option<String>,
}

impl Finding {
    pub fn new(check: &str, level: Level, detail: impl Into<String>) -> Self {
        Self {
            check: check.into(),
            level,
            detail: detail.into(),
            next: None,
        }
    }

    pub fn advising(self, next: impl Into<String>) -> Self {
        Self {
            next: Some(next.into()),
            ..self
        }
    }
}
