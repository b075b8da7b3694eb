//! What the tray app and the window's process say on their pipes, a line of JSON at a time.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use roomkey_protocol::internal::{Code, Failure, PageRequest, PageSight};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// Sets our lines apart from whatever the web engine prints.
const MARK: &str = "roomkey:";

#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub request: PageRequest,
    /// For what the engine insists on writing. It is deleted afterwards.
    pub folder: PathBuf,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PageCommand {
    Look,
    Hold,
    Release,
    Raise,
}

/// One for each command, or a failure at any time, after which the process ends.
pub type Answer = Result<PageSight, Failure>;

pub fn write(mut to: impl Write, message: &impl Serialize) -> io::Result<()> {
    let line = format!("\n{MARK}{}\n", serde_json::to_string(message)?);
    to.write_all(line.as_bytes()).and_then(|()| to.flush())
}

/// None at the end of the pipe.
pub fn read<T: DeserializeOwned>(from: impl BufRead) -> Option<T> {
    let mut lines = from.split(b'\n').map_while(Result::ok);
    lines.find_map(|line| serde_json::from_slice(line.strip_prefix(MARK.as_bytes())?).ok())
}

pub fn cannot_open(why: impl std::fmt::Display) -> Failure {
    Failure::new(
        Code::NoDesktop,
        format!("The sign-in page could not be shown: {why}."),
        "Sign in with an API key, a password or a pasted token instead.",
    )
}

#[cfg(not(target_os = "macos"))]
pub fn untrusted(address: &str) -> Failure {
    let url = tauri::Url::parse(address).ok();
    let host = url
        .as_ref()
        .and_then(|it| it.host_str())
        .unwrap_or_default();
    Failure::new(
        Code::Tls,
        format!(
            "The sign-in page went on to {host}, whose certificate this computer does not trust."
        ),
        "A profile's CA file or pin is for its own address alone. If that host is your Control Room, use its address. Otherwise add your company's CA to the system's, or sign in with an API key.",
    )
}

#[cfg(not(target_os = "linux"))]
pub fn cannot_follow(setting: &str) -> Failure {
    Failure::new(
        Code::BadInput,
        format!("On this system the sign-in page cannot use a profile's {setting}."),
        "Make that setting in the system and remove it from the profile, or sign in another way.",
    )
}
