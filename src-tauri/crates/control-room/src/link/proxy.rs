//! Chooses the proxy for a server. It is done here, once, so that the client, the gateway and
//! `doctor` cannot disagree.

use base64::prelude::{BASE64_STANDARD, Engine};
use http::HeaderValue;
use hyper_util::client::proxy::matcher::Matcher;
use roomkey_protocol::{Code, Failure, Proxy, Route, Secret};
use url::Url;

use super::windows_proxy::InternetSettings;
use crate::input::{clean_proxy_address, is_loopback};

/// The way to the server.
#[derive(Debug, Clone, Default)]
pub(crate) struct Way {
    pub proxy: Option<Hop>,
    /// Browsers here follow a proxy script, and we go direct.
    pub script_ignored: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Hop {
    /// `host:port`.
    pub address: String,
    pub authorization: Option<HeaderValue>,
    /// Completes "set in…".
    pub source: &'static str,
}

pub(super) fn choose(route: &Route, server: &Url) -> Result<Way, Failure> {
    let proxy = match &route.connection.proxy {
        Proxy::None => None,
        Proxy::System if is_loopback(server) => None,
        Proxy::System => return from_system(server),
        Proxy::Manual { url, user } => Some(Hop {
            address: host_and_port(&clean_proxy_address(url)?),
            // A name with no password (the keyring is locked) could only count against the account.
            authorization: user
                .as_deref()
                .zip(route.proxy_password.as_ref())
                .and_then(|(user, password)| basic(user, password)),
            source: "this profile",
        }),
    };
    Ok(Way {
        proxy,
        script_ignored: false,
    })
}

fn from_system(server: &Url) -> Result<Way, Failure> {
    let settings = InternetSettings::read();
    // The library reads the settings of macOS well, and those of Windows badly.
    let matcher = if cfg!(windows) {
        Matcher::from_env()
    } else {
        Matcher::from_system()
    };
    let found = server.as_str().parse().ok();
    let proxy = match found.and_then(|uri| matcher.intercept(&uri)) {
        Some(found) => Some(system_hop(
            &found.uri().to_string(),
            found.basic_auth().cloned(),
            "the environment or the system's settings",
        )?),
        None => settings
            .proxy_for(server)
            .map(|address| system_hop(address, None, "Windows' settings"))
            .transpose()?,
    };
    Ok(Way {
        script_ignored: proxy.is_none() && settings.has_script,
        proxy,
    })
}

fn system_hop(
    address: &str,
    authorization: Option<HeaderValue>,
    source: &'static str,
) -> Result<Hop, Failure> {
    let url = clean_proxy_address(address).map_err(|failure| {
        Failure::new(
            Code::Proxy,
            format!(
                "The proxy set in {source} cannot be used. {}",
                failure.cause
            ),
            "Set this profile's proxy to http://host:port, or to none.",
        )
    })?;
    Ok(Hop {
        address: host_and_port(&url),
        authorization,
        source,
    })
}

pub(super) fn host_and_port(url: &Url) -> String {
    let port = url.port_or_known_default().unwrap_or(80);
    format!("{}:{port}", url.host_str().unwrap_or_default())
}

fn basic(user: &str, password: &Secret) -> Option<HeaderValue> {
    let pair = Secret::new(format!("{user}:{}", password.expose()));
    let mut value =
        HeaderValue::try_from(format!("Basic {}", BASE64_STANDARD.encode(pair.expose()))).ok()?;
    value.set_sensitive(true);
    Some(value)
}
