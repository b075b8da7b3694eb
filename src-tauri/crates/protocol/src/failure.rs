//! A failure is classified once, where it happens: a stable code, the cause and the next step.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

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
        Self {
            code,
            cause: cause.into(),
            next: next.into(),
            fingerprint: None,
        }
    }

    /// `config.toml` cannot be used at all, as opposed to having a value that is ignored.
    pub fn is_broken_config(&self) -> bool {
        self.code == Code::Config && !self.next.ends_with(crate::words::IGNORED_SETTING)
    }

    /// The proxy setting that the next step offers, when approving a proxy is the way forward.
    pub fn proxy_to_approve(&self) -> Option<&str> {
        let mut words = self.next.split(' ').filter(|_| self.code == Code::Proxy);
        words.find(|word| word.starts_with(crate::Proxy::APPROVED))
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
    /// The server could not be reached, or did not answer as a Control Room does.
    pub fn is_outage(self) -> bool {
        matches!(
            self,
            Self::Dns
                | Self::Connect
                | Self::Tls
                | Self::UntrustedCertificate
                | Self::PinChanged
                | Self::Proxy
                | Self::Timeout
                | Self::Dropped
                | Self::RateLimited
                | Self::ServerError
                | Self::Redirect
                | Self::NotControlRoom
                | Self::ReplyTooLarge
        )
    }

    /// The exit code of a command that fails this way.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::BadAddress
            | Self::InsecureAddress
            | Self::BadUser
            | Self::BadSecret
            | Self::BadProfileName
            | Self::BadCaFile
            | Self::BadPin
            | Self::BadProxy
            | Self::BadInput
            | Self::UnknownProfile
            | Self::TooLong => 2,
            code if code.is_outage() => 3,
            Self::SignedOut
            | Self::Expired
            | Self::Displaced
            | Self::Rejected
            | Self::CodeNeeded
            | Self::SecretNeeded
            | Self::Paused => 4,
            Self::NoKeeper => 5,
            _ => 1,
        }
    }
}

/// What a request that ended in an outage may have done on the server.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    /// Nothing: it never arrived, or was turned away unread.
    NotActedOn,
    /// It may count as a failed sign-in, but no token was issued.
    Errored,
    /// Anything, including a token that never reached us.
    Unknown,
}
