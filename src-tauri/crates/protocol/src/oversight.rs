//! Who uses a session, and for what: the guard, the keys of tools, and the log.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::internal::UnixMs;

/// How long the guard is lifted if nobody says otherwise.
pub const USUAL_LIFT_MS: i64 = 15 * 60 * 1000;

/// What a call does. Only a `Read` passes the guard or a read-only key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CallKind {
    Read,
    Change,
    /// It reveals a password or a token.
    Secret,
    /// A GET or HEAD of a route that Roomkey does not know.
    Unknown,
}

/// The `roomkey` command that asks for a token.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Caller {
    /// The command and the program that ran it, as the log shows them. Empty from 0.2.0.
    pub who: String,
    /// It runs inside `roomkey exec --read-only`.
    pub read_only: bool,
}

/// The call for which a token is borrowed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Intent {
    pub method: String,
    /// As it was typed, with its query.
    pub path: String,
    pub header_names: Vec<String>,
    /// The caller only wants to see whether the token has changed, so there is nothing to log.
    pub only_looks: bool,
    /// The command has its way to the server already, so no proxy is asked on its behalf.
    #[serde(default)]
    pub has_route: bool,
}

/// A way to let changes through, which a person must agree to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Opening {
    For { millis: i64 },
    GuardOff,
}

/// A command's request for an [`Opening`], which waits for the user's answer in the window.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct GuardRequest {
    pub id: u32,
    pub profile: String,
    pub who: String,
    pub opening: Opening,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct NewKey {
    pub name: String,
    pub read_only: bool,
    pub lasts_ms: Option<i64>,
}

/// A tool's key, without the key.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct KeyInfo {
    pub name: String,
    pub read_only: bool,
    pub created_at: UnixMs,
    pub expires_at: Option<UnixMs>,
    pub last_used_at: Option<UnixMs>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct LogQuery {
    /// None for all profiles, also those that have been removed.
    pub profile: Option<String>,
    pub since: Option<UnixMs>,
    /// Leaves out reads and tokens.
    pub only_changes: bool,
    /// Only this many of the newest.
    pub most: Option<u32>,
}

/// One line of the log. It never holds a query, a body or a secret.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct LogEntry {
    pub at: UnixMs,
    pub profile: String,
    pub who: String,
    pub kind: LogKind,
    pub method: Option<String>,
    pub path: Option<String>,
    /// None if no answer was seen.
    pub status: Option<u16>,
    /// How many alike it stands for.
    pub count: u32,
    /// Why it was refused, or what became of the guard.
    pub note: Option<String>,
}

/// This is a stored format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum LogKind {
    Read,
    Change,
    Secret,
    Unknown,
    /// The real token was handed out or copied.
    Token,
    /// Roomkey did not send the call, or did not give the token.
    Refused,
    Guard,
}

impl From<CallKind> for LogKind {
    fn from(kind: CallKind) -> Self {
        match kind {
            CallKind::Read => Self::Read,
            CallKind::Change => Self::Change,
            CallKind::Secret => Self::Secret,
            CallKind::Unknown => Self::Unknown,
        }
    }
}

/// Said of a gateway until its key has been replaced.
pub const KEY_EXPOSED: &str =
    "Another program had the gateway's port, and clients may have sent it their keys.";
