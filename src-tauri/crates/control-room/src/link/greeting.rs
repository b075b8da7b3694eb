//! Asks a proxy for its consent before anything that matters is sent through it.
//!
//! The HTTP library hides a proxy's status and headers, and a proxy that refuses a request with a
//! body tends to reset the connection. Either would make a refused password look like an outage
//! worth retrying.

use std::sync::Arc;
use std::time::Duration;

use roomkey_protocol::{Code, Failure};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::timeout;

use super::dial::{Trouble, connect};
use super::proxy::{Hop, host_and_port};
use super::proxy_password::ProxyPassword;
use super::{CONNECT_TIMEOUT, Link, Plan, USER_AGENT, trouble};

/// A proxy refuses a password at once. One that takes longer is busy with the server of another
/// profile, which must not hold this one up.
const LONGEST_QUEUE: Duration = Duration::from_secs(3);
const LONGEST_HEAD: usize = 16 * 1024;

impl Link {
    /// Costs nothing without a proxy, or while it is known to let us through.
    pub(crate) async fn greet_proxy(&self, plan: &Plan, limit: Duration) -> Result<(), Failure> {
        let Some(hop) = &plan.way.proxy else {
            return Ok(());
        };
        let greeting = async {
            let password = ProxyPassword::of(hop);
            let _own_turn = self.greeting.lock().await;
            let _shared_turn = match &password {
                Some(password) if !self.is_welcome(hop)? => {
                    timeout(LONGEST_QUEUE.min(limit / 3), password.turn.lock())
                        .await
                        .ok()
                }
                _ => None,
            };
            if self.is_welcome(hop)? {
                return Ok(());
            }
            let head = ask(plan, hop)
                .await
                .map_err(|error| self.not_connected(plan, &*error))?;
            self.judge(plan, hop, &head)
        };
        timeout(limit, greeting)
            .await
            .unwrap_or_else(|_| Err(self.timed_out(plan)))
    }

    fn is_welcome(&self, hop: &Hop) -> Result<bool, Failure> {
        match ProxyPassword::of(hop) {
            Some(password) if password.is_resting() => Err(trouble::proxy_refused(true)),
            Some(password) if !password.is_proven() => Ok(false),
            _ => Ok(self.memory().welcome_at.as_ref() == Some(&hop.address)),
        }
    }

    /// `head` is in lower case.
    fn judge(&self, plan: &Plan, hop: &Hop, head: &str) -> Result<(), Failure> {
        let status = head
            .strip_prefix("http/1.")
            .and_then(|rest| rest.get(2..5)?.parse::<u16>().ok());
        let offers = |header: &str, scheme: &str| {
            head.lines()
                .any(|line| line.starts_with(header) && line.contains(scheme))
        };
        let name = plan.name();
        let cause = match status {
            Some(407)
                if !offers("proxy-authenticate:", "basic")
                    && (offers("proxy-authenticate:", "ntlm")
                        || offers("proxy-authenticate:", "negotiate")) =>
            {
                self.proxy_refused();
                return Err(Failure::new(
                    Code::Proxy,
                    format!(
                        "The proxy {} takes only Windows sign-in (NTLM or Kerberos), which Roomkey does not speak.",
                        hop.address
                    ),
                    "Run a local relay such as Px and make it this profile's proxy, or ask for the Control Room to be exempted.",
                ));
            }
            Some(407) => return Err(self.proxy_refused()),
            // Some proxies answer a wrong password as a web server would.
            Some(401) if hop.authorization.is_some() && offers("www-authenticate:", "basic") => {
                return Err(self.proxy_refused());
            }
            None => "does not answer as an HTTP proxy does".to_owned(),
            Some(status @ 300..500) if plan.tls.is_some() => {
                format!("does not allow connections to {name} (HTTP {status})")
            }
            Some(status @ 500..) if plan.tls.is_some() => {
                format!("cannot reach {name} (HTTP {status})")
            }
            Some(_) => {
                self.memory().welcome_at = Some(hop.address.clone());
                ProxyPassword::of(hop).inspect(|password| password.note_accepted());
                return Ok(());
            }
        };
        Err(trouble::proxy_failed(hop, &cause))
    }

    /// Notes that the proxy asked for credentials, and says so in words.
    pub fn proxy_refused(&self) -> Failure {
        self.memory().welcome_at = None;
        let password = self
            .proxy_password()
            .inspect(|password| password.note_refused());
        trouble::proxy_refused(password.is_some())
    }

    /// The next connection greets the proxy first.
    pub(super) fn doubt_proxy(&self) {
        self.memory().welcome_at = None;
        self.proxy_password().inspect(|password| password.doubt());
    }

    pub(crate) fn retry_proxy_password(&self) {
        self.proxy_password()
            .inspect(|password| password.end_rest());
    }

    pub(crate) async fn prove_proxy_password(&self) -> Result<(), Failure> {
        match self.proxy_password() {
            Some(_) => self.greet_proxy(&self.plan()?, CONNECT_TIMEOUT).await,
            None => Ok(()),
        }
    }

    fn proxy_password(&self) -> Option<Arc<ProxyPassword>> {
        let (_, way) = self.way().ok()?;
        ProxyPassword::of(&way.proxy?)
    }
}

async fn ask(plan: &Plan, hop: &Hop) -> Result<String, Trouble> {
    let server = host_and_port(&plan.server);
    let line = match plan.tls {
        Some(_) => format!("CONNECT {server}"),
        None => format!("HEAD {}", plan.server),
    };
    let mut request = format!("{line} HTTP/1.1\r\nHost: {server}\r\nUser-Agent: {USER_AGENT}\r\n");
    if let Some(authorization) = &hop.authorization {
        request += &format!("Proxy-Authorization: {}\r\n", authorization.to_str()?);
    }
    request += "\r\n";
    let mut socket = connect(&hop.address).await?;
    socket.write_all(request.as_bytes()).await?;
    let mut head = Vec::new();
    while head.len() < LONGEST_HEAD && !head.windows(3).any(|end| end == b"\n\r\n") {
        if socket.read_buf(&mut head).await? == 0 {
            break;
        }
    }
    Ok(String::from_utf8_lossy(&head).to_lowercase())
}
