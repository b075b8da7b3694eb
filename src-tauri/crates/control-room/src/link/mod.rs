//! How one server is reached: its proxy, its trust, and the words for what goes wrong on the way.

mod aside;
mod ca_file;
mod der;
mod dial;
mod greeting;
mod proxy;
mod proxy_password;
mod trouble;
mod trust;
mod windows_proxy;

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use roomkey_protocol::{Code, Failure, Route};
use rustls::ClientConfig;
use rustls::pki_types::DnsName;
use url::Url;

pub(crate) use ca_file::read_ca_file;
pub use dial::{Channel, Stream};
pub(crate) use proxy::Way;
pub(crate) use trust::spell_fingerprint;

use crate::clean_address;

pub(crate) const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

pub(crate) const USER_AGENT: &str = concat!("Roomkey/", env!("CARGO_PKG_VERSION"));

/// A route, with what is worth remembering between connections.
pub struct Link {
    route: Route,
    memory: Mutex<Memory>,
    greeting: tokio::sync::Mutex<()>,
}

#[derive(Default)]
struct Memory {
    tls: Option<Arc<ClientConfig>>,
    /// The address of the proxy that last let us through.
    welcome_at: Option<String>,
}

/// All that one connection needs. The system's proxy is looked up for each, as networks change.
pub(crate) struct Plan {
    pub server: Url,
    pub way: Way,
    /// None for plain `http`.
    pub tls: Option<Arc<ClientConfig>>,
    /// The certificate is checked by the OS, not against a pin.
    asks_the_os: bool,
}

impl Link {
    /// Reads and allocates next to nothing; what is wrong with the route shows on first use.
    pub fn new(route: &Route) -> Self {
        Self {
            route: route.clone(),
            memory: Mutex::default(),
            greeting: tokio::sync::Mutex::default(),
        }
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    pub(crate) fn way(&self) -> Result<(Url, Way), Failure> {
        // The address is checked again because config.toml can be edited by hand.
        let origin = clean_address(&self.route.url, self.route.connection.allow_http)?;
        let server = Url::parse(&origin).map_err(|_| {
            Failure::new(Code::BadAddress, "The address is not valid.", "Correct it.")
        })?;
        let way = proxy::choose(&self.route, &server)?;
        Ok((server, way))
    }

    pub(crate) fn plan(&self) -> Result<Plan, Failure> {
        let (server, way) = self.way()?;
        // RFC 6761 reserves `.invalid`, and asks that no DNS server be troubled with it.
        let cannot_exist = |name: &str| {
            name.ends_with(".invalid")
                || (server.scheme() == "https" && DnsName::try_from(name).is_err())
        };
        if server.domain().is_some_and(cannot_exist) {
            return Err(trouble::unknown_name(&server, &Way::default()));
        }
        let mut memory = self.memory();
        if server.scheme() == "https" && memory.tls.is_none() {
            memory.tls = Some(Arc::new(trust::tls_config(&self.route.connection)?));
        }
        let tls = memory.tls.clone();
        let asks_the_os = tls.is_some() && self.route.connection.pin.is_none();
        Ok(Plan {
            server,
            way,
            tls,
            asks_the_os,
        })
    }

    /// Names the cause of a connection that could not be made.
    pub(crate) fn not_connected(&self, plan: &Plan, error: &(dyn Error + 'static)) -> Failure {
        let Some(failure) = trouble::not_connected(plan, error) else {
            return self.proxy_refused();
        };
        self.doubt_proxy();
        if failure.code == Code::UntrustedCertificate {
            // The cure is a new root or CA file, which must then be seen without a restart.
            self.memory().tls = None;
            trust::forget_system_roots();
        }
        failure
    }

    fn timed_out(&self, plan: &Plan) -> Failure {
        self.not_connected(plan, &std::io::Error::from(std::io::ErrorKind::TimedOut))
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Plan {
    /// The server's name, with its port unless that is the usual one.
    pub fn name(&self) -> &str {
        self.server.authority()
    }
}
