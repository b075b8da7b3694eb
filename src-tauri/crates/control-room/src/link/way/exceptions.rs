//! `no_proxy`: the servers that are reached with no proxy.

use std::net::IpAddr;

use ipnet::IpNet;
use roomkey_protocol::internal::Failure;
use roomkey_protocol::words::printable;
use url::Url;

use super::environment::variable;
use crate::input::unwrap;

enum Exception {
    All,
    Network(IpNet),
    /// A name with all the names under it, or one address.
    Host {
        name: String,
        port: Option<u16>,
    },
}

pub(super) fn excludes(server: &Url) -> Result<bool, Failure> {
    let entries = entries()?;
    let mut exceptions = entries.iter().filter_map(|entry| Exception::read(entry));
    Ok(exceptions.any(|it| it.covers(server)))
}

/// The entries that can match no server, for `doctor` to name.
pub(crate) fn ignored_exceptions() -> Vec<String> {
    let mut entries = entries().unwrap_or_default();
    entries.retain(|entry| Exception::read(entry).is_none());
    // Someone may have put a proxy's whole address here, with its password.
    let shown = |entry: &String| printable(entry.rsplit('@').next().unwrap_or_default());
    entries.iter().map(shown).collect()
}

fn entries() -> Result<Vec<String>, Failure> {
    let list = variable("no_proxy")?;
    let list = list.as_ref().map_or("", |(_, it)| unwrap(it.expose()));
    let entries = list.split(|c: char| c == ',' || c.is_whitespace());
    Ok(entries
        .filter(|it| !it.is_empty())
        .map(Into::into)
        .collect())
}

/// With or without the brackets of an IPv6 address.
fn address(text: &str) -> Option<IpAddr> {
    text.trim_matches(['[', ']']).parse().ok()
}

/// Whether `entry` is a block of addresses, such as `10.0.0.0/8`, that the server's is in.
#[cfg(any(windows, test))]
pub(super) fn block_holds(entry: &str, server: &Url) -> bool {
    (entry.parse().map(Exception::Network)).is_ok_and(|it| it.covers(server))
}

impl Exception {
    fn read(entry: &str) -> Option<Self> {
        if entry == "*" {
            return Some(Self::All);
        }
        if let Some(network) = entry.parse().ok().or(address(entry).map(IpNet::from)) {
            return Some(Self::Network(network));
        }
        let (name, port) = match entry.rsplit_once(':') {
            Some((name, port)) => (name, Some(port.parse().ok()?)),
            None => (entry, None),
        };
        let name = name.trim_matches('.').to_lowercase();
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let is_host = address(&name).is_some() || (!name.is_empty() && name.chars().all(is_plain));
        is_host.then_some(Self::Host { name, port })
    }

    fn covers(&self, server: &Url) -> bool {
        let host = server.host_str().unwrap_or_default().trim_end_matches('.');
        match self {
            Self::All => true,
            Self::Network(network) => address(host).is_some_and(|it| network.contains(&it)),
            Self::Host { name, port } => {
                let is_under = |start: &str| start.ends_with('.') && server.domain().is_some();
                (host.strip_suffix(name)).is_some_and(|start| start.is_empty() || is_under(start))
                    && (port.is_none() || *port == server.port_or_known_default())
            }
        }
    }
}
