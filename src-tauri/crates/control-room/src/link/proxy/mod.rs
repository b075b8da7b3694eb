//! One proxy, and how to get through it.

mod account;
mod http;
mod line;
mod os_sign_in;
mod socks;
mod verdict;

use std::sync::Arc;

use ::http::HeaderValue;
use base64::prelude::{BASE64_STANDARD, Engine};
use roomkey_protocol::internal::{Failure, ProxyOrigin as Origin, Secret};
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use url::Url;

pub(super) use account::ProxyAccount;
use account::{REST, Turn};
pub(crate) use verdict::Scheme;
pub(super) use verdict::{Verdict, Wanted};

use super::tcp::{ConnectError, timed_out};
use crate::input::clean_proxy_address;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Hop {
    pub is_socks: bool,
    /// `host:port`.
    pub address: String,
    pub login: Option<Login>,
    pub origin: Origin,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Login {
    pub user: String,
    pub password: Secret,
}

/// Completes "The proxy, …".
pub(crate) fn named_by(origin: Origin) -> &'static str {
    match origin {
        Origin::Profile => "set in this profile",
        Origin::Environment => "set in the environment",
        Origin::Settings => "named by the system's settings",
        Origin::Detected => "found by automatic detection",
    }
}

impl Hop {
    pub fn parse(url: &str, login: Option<Login>, origin: Origin) -> Result<Self, Failure> {
        let (scheme, url) = clean_proxy_address(url)?;
        Ok(Self {
            is_socks: scheme != "http",
            address: host_and_port(&url),
            login,
            origin,
        })
    }

    pub fn url(&self) -> String {
        let scheme = if self.is_socks { "socks5" } else { "http" };
        format!("{scheme}://{}", self.address)
    }

    fn host(&self) -> &str {
        self.address.rsplit_once(':').map_or("", |(host, _)| host)
    }

    pub fn basic(&self) -> Option<HeaderValue> {
        let Login { user, password } = self.login.as_ref()?;
        let pair = Secret::new(format!("{user}:{}", password.expose()));
        Some(authorization("Basic", pair.expose().as_bytes()))
    }

    /// This proxy as reqwest takes it. reqwest is never given credentials, since it would hide the
    /// proxy's refusal of them.
    pub fn for_reqwest(&self) -> reqwest::Result<reqwest::Proxy> {
        match self.is_socks {
            true => reqwest::Proxy::all(format!("socks5h://{}", self.address)),
            false => reqwest::Proxy::all(self.url()),
        }
    }

    /// Asks, on `socket`, to be let through to `server`, and notes the verdict in `account`.
    ///
    /// A sign-in that has been sent is seen to its end even if the caller gives up. Otherwise a proxy
    /// that refuses more slowly than the caller waits would never be counted.
    pub(super) async fn ask(
        &self,
        socket: TcpStream,
        server: &Url,
        account: &Arc<ProxyAccount>,
    ) -> Result<Verdict, ConnectError> {
        let turn = account.turn_for(server.authority());
        let (hop, server, account) = (self.clone(), server.clone(), account.clone());
        let (mut caller, verdict) = oneshot::channel();
        tokio::spawn(async move {
            let nobody_waits = async {
                caller.closed().await;
                if turn.is_awaited() {
                    tokio::time::sleep(REST).await;
                }
            };
            let asking = async {
                match hop.is_socks {
                    true => socks::ask(&hop, socket, &server, &turn).await,
                    false => http::ask(&hop, socket, &server, &account, &turn).await,
                }
            };
            let verdict = tokio::select! {
                biased;
                () = nobody_waits => return,
                verdict = asking => verdict,
            };
            // By plain http the greeting is another request than the one that follows it, and a
            // proxy may judge only the second.
            let only_greeted = !hop.is_socks && server.scheme() == "http";
            match verdict {
                Ok(Verdict::Through {
                    signed_in_with: scheme @ Some(Scheme::Password),
                    ..
                }) if only_greeted => account.note_let_through(scheme),
                Ok(Verdict::Through { signed_in_with, .. }) => {
                    account.note_accepted(signed_in_with)
                }
                Ok(Verdict::Refused(scheme)) => account.note_refused(scheme),
                _ => {}
            }
            drop(turn);
            let _ = caller.send(verdict);
        });
        verdict.await.unwrap_or_else(|_| Err(timed_out()))
    }
}

fn authorization(scheme: &str, token: &[u8]) -> HeaderValue {
    let text = format!("{scheme} {}", BASE64_STANDARD.encode(token));
    let mut value = HeaderValue::try_from(text).expect("Base64 is fit for a header");
    value.set_sensitive(true);
    value
}

pub(crate) fn host_and_port(url: &Url) -> String {
    let port = url.port_or_known_default().unwrap_or(80);
    format!("{}:{port}", url.host_str().unwrap_or_default())
}
