//! A failure is classified once, where it happens: a stable code, the cause and the next step.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::finding::{Finding, Level};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS, thiserror::Error)]
#[error("{cause} {next}")]
pub struct Failure {
    pub code: Code,
    /// What went wrong, in whole sentences of our own. Never a secret, never a server's text.
    pub cause: String,
    /// What to do, in words that suit both the window and a terminal.
    pub next: String,
    /// What a program can do about it. Code acts on this and on `code`, never on the sentences.
    pub remedy: Option<Remedy>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Remedy {
    /// Trust the certificate with this SHA-256, once the user has confirmed it.
    Pin { fingerprint: String },
    /// Approve the proxy that the system names, once the user has vouched for it.
    ApproveProxy { url: String, needs_password: bool },
    /// The proxy judged a sign-in and refused it, which may count against the user's account.
    CorrectProxySignIn,
    /// One value in `config.toml` or the policy is ignored, and the rest is in use.
    CorrectIgnoredSetting,
    /// The sign-in was refused for asking for several sessions, and not for its secret.
    AskForOneSession,
    /// Sign in at this address, where the sign-in page found a Control Room, once the user agrees.
    UseAddress { url: String },
    /// `next` names the command to run, so the command line suggests no other.
    RunNamedCommand,
    /// There is no window to ask in, so the command may ask on its terminal.
    AskOnTerminal,
}

impl Failure {
    pub fn new(code: Code, cause: impl Into<String>, next: impl Into<String>) -> Self {
        Self {
            code,
            cause: cause.into(),
            next: next.into(),
            remedy: None,
        }
    }

    pub fn with(self, remedy: Remedy) -> Self {
        Self {
            remedy: Some(remedy),
            ..self
        }
    }

    /// For a message that the side which received it has no type for.
    pub fn from_a_later_release() -> Self {
        Self::new(
            Code::VersionMismatch,
            "The message comes from a later release of Roomkey.",
            "Update this program.",
        )
    }

    /// The certificate's SHA-256, when trusting it is one way forward.
    pub fn fingerprint(&self) -> Option<&str> {
        match &self.remedy {
            Some(Remedy::Pin { fingerprint }) => Some(fingerprint),
            _ => None,
        }
    }

    /// `config.toml` cannot be used at all, as opposed to having a value that is ignored.
    pub fn is_broken_config(&self) -> bool {
        self.code == Code::Config && self.remedy != Some(Remedy::CorrectIgnoredSetting)
    }

    pub fn as_finding(&self, check: &str, level: Level) -> Finding {
        Finding::new(check, level, &self.cause).advising(&self.next)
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
    UntrustedCertificate,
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

    /// The profile's guard refused it.
    Guarded,
    /// The caller may only read.
    ReadOnly,
    /// The company's policy forbids it, or cannot be read.
    Policy,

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

/// The exit code of a failure that [`Code::is_outage`].
const OUTAGE: u8 = 3;

impl Code {
    /// The server could not be reached, or did not answer as a Control Room does.
    pub fn is_outage(self) -> bool {
        self.exit_code() == OUTAGE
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
            | Self::ReplyTooLarge => OUTAGE,
            Self::SignedOut
            | Self::Expired
            | Self::Displaced
            | Self::Rejected
            | Self::CodeNeeded
            | Self::SecretNeeded
            | Self::Paused => 4,
            Self::NoKeeper => 5,
            Self::Guarded
            | Self::ReadOnly
            | Self::Policy
            | Self::VersionMismatch
            | Self::Config
            | Self::Storage
            | Self::Keyring
            | Self::Clipboard
            | Self::Notifications
            | Self::NoTrayHost
            | Self::Shortcut
            | Self::Autostart
            | Self::PortTaken
            | Self::GatewayOff
            | Self::NoDesktop
            | Self::Internal => 1,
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
