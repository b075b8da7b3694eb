//! One message: the line `roomkey PROTOCOL RELEASE LENGTH`, then that many bytes of JSON.
//!
//! The line's form must never change, since it is how two releases learn that they differ.

use roomkey_protocol::internal::{Code, Failure, FromBrowser, Request, VERSION, protocol_1};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The form of a message's JSON. A caller is answered in the one that it spoke.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    /// Releases up to 0.2.0.
    First = 1,
    /// Add another when a release that speaks this one could misread a message, or skip a part of it
    /// that matters.
    Current = 2,
}

impl Protocol {
    pub fn encode(self, message: &impl Serialize) -> Vec<u8> {
        self.encode_as(VERSION, message)
    }

    /// The keeper of 0.2.0 hears the browser only from its own release. If it heard nothing, it
    /// would refresh the token under the user's open pages.
    pub fn encode_for_browser(self, browser: FromBrowser) -> Vec<u8> {
        let release = match self {
            Self::First => "0.2.0",
            Self::Current => VERSION,
        };
        self.encode_as(release, &Relayed { browser })
    }

    fn encode_as(self, release: &str, message: &impl Serialize) -> Vec<u8> {
        let body = match self {
            Self::First => serde_json::to_vec(&protocol_1::write(message)),
            Self::Current => serde_json::to_vec(message),
        };
        let body = body.expect("protocol types have only string keys");
        let header = format!("roomkey {} {release} {}\n", self as u32, body.len());
        [header.as_bytes(), &body].concat()
    }

    /// Serde's error is dropped because it can quote the message, secrets and all.
    pub fn decode<T: DeserializeOwned>(self, body: &[u8]) -> Option<T> {
        match self {
            Self::First => protocol_1::read(serde_json::from_slice(body).ok()?),
            Self::Current => serde_json::from_slice(body).ok(),
        }
    }
}

pub const MAX_HEADER: u64 = 80;
pub const MAX_REQUEST: usize = 256 * 1024;
pub const MAX_REPLY: usize = 128 * 1024 * 1024;

/// A message of the browser extension, in the form of a [`Request`] that 0.1.0 refuses.
#[derive(Serialize, Deserialize)]
pub struct Relayed {
    pub browser: FromBrowser,
}

pub struct Header {
    /// None for a protocol that this release does not speak.
    protocol: Option<Protocol>,
    pub release: String,
    pub length: usize,
}

impl Header {
    pub fn parse(line: &[u8]) -> Option<Self> {
        let line = str::from_utf8(line).ok()?;
        let mut fields = line
            .strip_prefix("roomkey ")?
            .strip_suffix('\n')?
            .split(' ');
        let (number, spoken) = (
            fields.next()?.parse::<u32>().ok()?,
            [Protocol::First, Protocol::Current],
        );
        let header = Self {
            protocol: spoken.into_iter().find(|it| *it as u32 == number),
            release: fields.next()?.to_owned(),
            length: fields.next()?.parse().ok()?,
        };
        let safe_to_print = header.release.bytes().all(|byte| byte.is_ascii_graphic());
        safe_to_print.then_some(header)
    }

    /// Quitting and handing over are how a mismatch is mended, so they cross every version.
    pub fn can_carry(&self, request: &Request) -> bool {
        self.protocol.is_some() || matches!(request, Request::Quit | Request::HandOver)
    }

    /// The sender's protocol, or the first if this release does not speak the sender's. Every
    /// release can read a refusal, a quit and a hand-over in the first protocol.
    pub fn protocol(&self) -> Protocol {
        self.protocol.unwrap_or(Protocol::First)
    }

    pub fn is_spoken(&self) -> bool {
        self.protocol.is_some()
    }

    pub fn is_from_this_release(&self) -> bool {
        self.is_spoken() && self.release == VERSION
    }
}

pub fn version_mismatch(command: &str, keeper: &str) -> Failure {
    Failure::new(
        Code::VersionMismatch,
        format!(
            "This program is Roomkey {command}, and the one that is running is Roomkey {keeper}. \
             They cannot work together."
        ),
        "Run `roomkey quit` and try again. Sessions saved in the keyring carry on.",
    )
}

pub fn too_large() -> Failure {
    Failure::new(
        Code::BadInput,
        format!("The request is larger than {} KB.", MAX_REQUEST / 1024),
        "Check that you gave the right value or file.",
    )
}
