//! One proxy, and how to get through it.

mod account;
mod http;
mod line;
mod os_sign_in;
mod socks;
mod verdict;

use std::fmt;

use ::http::HeaderValue;
use base64::prelude::{BASE64_STANDARD, Engine};
use roomkey_protocol::{Failure, Secret};
use tokio::net::TcpStream;
use url::Url;

pub(super) use account::ProxyAccount;
pub(super) use socks::is_refusal as is_socks_refusal;
pub(crate) use verdict::Scheme;
pub(super) use verdict::{Verdict, Wanted};

use super::tcp::Trouble;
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

/// Who named a proxy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Profile,
    Environment,
    Settings,
    /// The network did, and it may be anybody's.
    Detected,
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Profile => "set in this profile",
            Self::Environment => "set in the environment",
            Self::Settings => "named by the system's settings",
            Self::Detected => "found by automatic detection",
        })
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

    /// The same proxy, for the HTTP library.
    pub fn for_reqwest(&self) -> reqwest::Result<reqwest::Proxy> {
        if self.is_socks {
            let proxy = reqwest::Proxy::all(format!("socks5h://{}", self.address))?;
            // The library keeps them in a URL, and leaves a `%` as it is.
            let escaped = |text: &str| text.replace('%', "%25");
            return Ok(match &self.login {
                Some(it) => proxy.basic_auth(&escaped(&it.user), &escaped(it.password.expose())),
                None => proxy,
            });
        }
        let proxy = reqwest::Proxy::all(self.url())?;
        Ok(match self.basic() {
            Some(authorization) => proxy.custom_http_auth(authorization),
            None => proxy,
        })
    }

    /// Asks, on `socket`, to be let through to `server`.
    pub(super) async fn ask(
        &self,
        socket: TcpStream,
        server: &Url,
        account: &ProxyAccount,
    ) -> Result<Verdict, Trouble> {
        match self.is_socks {
            true => socks::ask(self, socket, server).await,
            false => http::ask(self, socket, server, account).await,
        }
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
