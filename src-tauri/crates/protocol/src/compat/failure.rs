//! Failures, as 0.2.0 had them.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::*;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS, thiserror::Error)]
#[error("{cause} {next}")]
pub struct Failure {
    pub code: Code,
    /// What went wrong, in whole sentences of our own. Never a secret, never a server's text.
    pub cause: String,
    /// What to do, in words that suit both the window and a terminal.
    pub next: String,
    /// The certificate's SHA-256, when trusting it is one way forward.
    pub fingerprint: Option<String>,
}

impl Failure {
    pub fn new(code: Code, cause: impl Into<String>, next: impl Into<String>) -> Self {
        internal::Failure::new(code.into(), cause, next).into()
    }

    /// `config.toml` cannot be used at all, as opposed to having a value that is ignored.
    pub fn is_broken_config(&self) -> bool {
        self.code == Code::Config && !self.next.ends_with(crate::words::IGNORED_SETTING)
    }

    /// The proxy setting that the next step offers, when approving a proxy is the way forward.
    pub fn proxy_to_approve(&self) -> Option<&str> {
        let mut words = self.next.split(' ').filter(|_| self.code == Code::Proxy);
        words.find(|word| word.starts_with(Proxy::APPROVED))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    BadAddress,
    /// Plain `http` to another machine, which the user has not allowed.
    InsecureAddress,
    BadUser,
    /// Empty, or the wrong kind for its field. It was not sent.
    BadSecret,
    BadProfileName,
    BadCaFile,
    BadPin,
    BadProxy,
    /// Any other value the user can correct.
    BadInput,
    UnknownProfile,
    /// More time was asked for than a fresh token has.
    TooLong,
    Dns,
    Connect,
    Tls,
    /// Carries the certificate's fingerprint.
    UntrustedCertificate,
    /// Carries the new certificate's fingerprint.
    PinChanged,
    Proxy,
    Timeout,
    /// The connection ended before a whole reply came.
    Dropped,
    RateLimited,
    ServerError,
    Redirect,
    NotControlRoom,
    ReplyTooLarge,
    SignedOut,
    Expired,
    Displaced,
    Rejected,
    /// The server wants a one-time code with this sign-in.
    CodeNeeded,
    /// Sign-in was asked for with no secret, and none that may be used is saved.
    SecretNeeded,
    Paused,
    NoKeeper,
    /// The command and the keeper come from releases that cannot talk to each other.
    VersionMismatch,
    Config,
    Storage,
    Keyring,
    Clipboard,
    Notifications,
    NoTrayHost,
    Shortcut,
    Autostart,
    PortTaken,
    GatewayOff,
    /// The action needs the tray app, and the keeper is the headless agent.
    NoDesktop,
    Internal,
}

impl Code {
    pub fn is_outage(self) -> bool {
        internal::Code::from(self).is_outage()
    }

    pub fn exit_code(self) -> u8 {
        internal::Code::from(self).exit_code()
    }
}
