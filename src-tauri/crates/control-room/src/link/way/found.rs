//! What the OS says of one server.

use std::fmt;

use roomkey_protocol::words::printable;
use url::{Position, Url};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Found {
    /// Proxies' addresses, in order. None is a direct connection, and so is an empty list.
    pub entries: Vec<Option<String>>,
    /// The network named them (WPAD), not the user or an administrator.
    pub detected: bool,
    pub script: Option<Script>,
}

/// A proxy script that was asked.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Script {
    /// None if it was detected, or the OS does not say.
    address: Option<String>,
    /// What went wrong, as the rest of a sentence that starts with the script's name. None if the
    /// script answered.
    pub trouble: Option<&'static str>,
}

impl Script {
    pub(super) const LATE: &str = "gave no answer in time";
    pub(super) const BROKEN: &str = "has an error in it";
    #[cfg(not(target_os = "linux"))]
    pub(super) const OUT_OF_REACH: &str = "could not be fetched";
    /// Linux's portal gives the same answer for a script that names no proxy, which is no fault,
    /// and for one that could not be fetched.
    pub const SILENT: &str = "names no proxy for this server, or could not be fetched";

    pub(super) fn new(address: Option<&str>, trouble: Option<&'static str>) -> Self {
        Self {
            address: address.map(shown),
            trouble,
        }
    }
}

/// Without a password or a query, either of which may be a secret.
fn shown(address: &str) -> String {
    match Url::parse(address) {
        Ok(url) => {
            let place = &url[Position::BeforeHost..Position::AfterPath];
            format!("{}://{place}", url.scheme())
        }
        Err(_) => printable(address.split(['?', '@']).next().unwrap_or_default()),
    }
}

impl fmt::Display for Script {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.address {
            Some(address) => write!(formatter, "The proxy script {address}"),
            None => formatter.write_str("The network's proxy script"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_is_named_without_its_password_or_query() {
        let script = Script::new(Some("http://me:hunter2@pac.test/p.pac?key=hunter2"), None);
        assert_eq!(script.to_string(), "The proxy script http://pac.test/p.pac");
    }
}
