//! Tokens that prove to a proxy who is signed in to this PC. The OS makes them.

#[cfg_attr(unix, path = "gssapi.rs")]
#[cfg_attr(windows, path = "sspi.rs")]
mod os;

use std::net::IpAddr;
use std::time::Duration;

use super::{Hop, Origin, Scheme};
use crate::link::aside::on_a_thread;

/// How long to wait for the OS to make a token. The OS would keep trying an unreachable domain
/// controller for longer than a connection may take.
const PATIENCE: Duration = Duration::from_secs(8);
const NTLM_SIGNATURE: &[u8] = b"NTLMSSP\0";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::link) enum Package {
    Negotiate,
    Ntlm,
}

impl Package {
    pub const BY_PREFERENCE: [Self; 2] = [Self::Negotiate, Self::Ntlm];

    pub fn scheme(self) -> &'static str {
        match self {
            Self::Negotiate => "Negotiate",
            Self::Ntlm => "NTLM",
        }
    }
}

/// Not printable: an NTLM answer can be cracked.
pub(super) struct Token {
    pub bytes: Vec<u8>,
}

impl Token {
    /// Negotiate falls back to NTLM without a word, so only the token shows which it is.
    pub fn scheme(&self) -> Scheme {
        self.ntlm_kind().map_or(Scheme::Kerberos, |_| Scheme::Ntlm)
    }

    /// Whether the token holds proof of who the user is. NTLM's opening message holds none.
    pub fn proves_the_user(&self) -> bool {
        self.ntlm_kind() != Some(1)
    }

    fn ntlm_kind(&self) -> Option<u8> {
        let mut windows = self.bytes.windows(NTLM_SIGNATURE.len() + 1);
        windows.find_map(|it| it.strip_prefix(NTLM_SIGNATURE)?.first().copied())
    }
}

/// One sign-in, good for one connection.
pub(super) struct Exchange {
    context: os::Context,
    kerberos_only: bool,
}

impl Exchange {
    /// Makes the first token. The error is a clause that says why none could be made, for use in a
    /// longer sentence.
    pub async fn start(package: Package, hop: &Hop) -> Result<(Self, Token), String> {
        // An NTLM answer can be cracked or relayed, so a proxy that the network named gets none.
        let kerberos_only = !cfg!(windows) || hop.origin == Origin::Detected;
        if kerberos_only && package == Package::Ntlm {
            return Err("Roomkey speaks NTLM only on Windows".into());
        }
        let hop = hop.clone();
        let start = move || {
            // For a name with no ticket, Negotiate answers with NTLM. The next name may have one.
            let mut by_ntlm = None;
            for host in names(hop.host()) {
                let context = os::Context::new(package, kerberos_only, &host, hop.login.as_ref())?;
                let exchange = Self {
                    context,
                    kerberos_only,
                };
                match exchange.step(None) {
                    Some(started) if started.1.scheme() == Scheme::Kerberos => return Ok(started),
                    started => by_ntlm = by_ntlm.or(started),
                }
            }
            by_ntlm.ok_or_else(|| format!("{} for HTTP/{}", os::NO_TOKEN, hop.host()))
        };
        let late = || Err("the domain controller did not answer in time".into());
        on_a_thread(PATIENCE, start).await.unwrap_or_else(late)
    }

    pub async fn answer(self, challenge: Vec<u8>) -> Option<(Self, Token)> {
        on_a_thread(PATIENCE, move || self.step(Some(&challenge))).await?
    }

    fn step(mut self, challenge: Option<&[u8]>) -> Option<(Self, Token)> {
        let bytes = self.context.step(challenge).filter(|it| !it.is_empty())?;
        let token = Token { bytes };
        (!self.kerberos_only || token.scheme() == Scheme::Kerberos).then_some((self, token))
    }
}

/// Tickets are issued for a host's own name, and proxies are often known by an alias.
fn names(host: &str) -> Vec<String> {
    const AI_CANONNAME: i32 = 2;
    let hints = dns_lookup::AddrInfoHints {
        flags: AI_CANONNAME,
        ..Default::default()
    };
    let canonical = dns_lookup::getaddrinfo(Some(host), None, Some(hints))
        .ok()
        .and_then(|mut found| found.next()?.ok()?.canonname)
        .filter(|name| name != host && name.parse::<IpAddr>().is_err());
    canonical.into_iter().chain([host.to_owned()]).collect()
}
