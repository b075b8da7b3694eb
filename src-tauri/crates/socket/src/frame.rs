//! One message: the line `roomkey PROTOCOL RELEASE LENGTH`, then that many bytes of JSON.
//!
//! The line's form must never change, since it is how two releases learn that they differ.

use roomkey_protocol::{Code, Command, Failure, FromBrowser, Request, VERSION};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The field for what a message says beyond its released form. Older releases skip it.
const REMARK: &str = "remark";

/// Raise this when an older release could misread a message, not merely fail to read it.
const PROTOCOL: u32 = 1;

pub const MAX_HEADER: u64 = 80;
pub const MAX_REQUEST: usize = 256 * 1024;
pub const MAX_REPLY: usize = 128 * 1024 * 1024;

/// A message of the browser extension, in the form of a [`Request`] that older releases refuse.
#[derive(Serialize, Deserialize)]
pub struct Relayed {
    pub browser: FromBrowser,
}

pub struct Header {
    protocol: u32,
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
        let header = Self {
            protocol: fields.next()?.parse().ok()?,
            release: fields.next()?.to_owned(),
            length: fields.next()?.parse().ok()?,
        };
        let safe_to_print = header.release.bytes().all(|byte| byte.is_ascii_graphic());
        safe_to_print.then_some(header)
    }

    /// Quitting and handing over are how a mismatch is mended, so they cross every version.
    pub fn can_carry(&self, request: &Request) -> bool {
        self.protocol == PROTOCOL || matches!(request, Request::Quit | Request::HandOver)
    }

    pub fn is_from_this_release(&self) -> bool {
        self.protocol == PROTOCOL && self.release == VERSION
    }
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    let body = serde_json::to_vec(message).expect("protocol types have only string keys");
    let header = format!("roomkey {PROTOCOL} {VERSION} {}\n", body.len());
    [header.as_bytes(), &body].concat()
}

/// For a message with named fields, and with no secret, since it passes through a [`Value`].
pub fn encode_with(message: &impl Serialize, remark: &impl Serialize) -> Vec<u8> {
    let mut message = serde_json::json!(message);
    let kinds = message.as_object_mut().into_iter().flatten();
    for fields in kinds.filter_map(|(_, fields)| fields.as_object_mut()) {
        fields.insert(REMARK.into(), serde_json::json!(remark));
    }
    encode(&message)
}

/// Whether a request may name its borrower.
pub fn lends(request: &Request) -> bool {
    matches!(
        request,
        Request::Token { .. } | Request::Call { .. } | Request::Command(Command::Copy { .. })
    )
}

pub fn remark_in<T: DeserializeOwned>(body: &[u8]) -> Option<T> {
    let message: Value = serde_json::from_slice(body).ok()?;
    let (_, fields) = message.as_object()?.iter().next()?;
    T::deserialize(fields.get(REMARK)?).ok()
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
