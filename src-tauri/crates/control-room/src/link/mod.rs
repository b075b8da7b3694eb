//! How one server is reached: its proxy, its trust, and the words for what goes wrong on the way.

mod ca_file;
mod dial;
mod proxy;
mod trouble;
mod trust;
mod windows_proxy;

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use roomkey_protocol::{Code, Failure, Route};
use rustls::ClientConfig;
use url::Url;

pub(crate) use ca_file::read_ca_file;
pub use dial::{Channel, Stream};
pub(crate) use proxy::Way;
pub(crate) use trust::spell_fingerprint;

use crate::clean_address;

pub(crate) const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// A proxy password is usually the Windows password, and retries must not lock that account.
const PROXY_REFUSALS: u32 = 2;
const PROXY_REST: Duration = Duration::from_secs(30 * 60);

/// A route, with what is worth remembering between connections.
pub struct Link {
    route: Route,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    tls: Option<Arc<ClientConfig>>,
    proxy_refusals: u32,
    proxy_refused_at: Option<Instant>,
}

/// All that one connection needs. The system's proxy is looked up for each, as networks change.
pub(crate) struct Plan {
    pub server: Url,
    pub way: Way,
    /// None for plain `http`.
    pub tls: Option<Arc<ClientConfig>>,
}

impl Link {
    /// Reads and allocates next to nothing; what is wrong with the route shows on first use.
    pub fn new(route: &Route) -> Self {
        Self {
            route: route.clone(),
            memory: Mutex::default(),
        }
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    /// Notes that the proxy answered 407, and says so in words.
    pub fn proxy_refused(&self) -> Failure {
        let hop = self.way().ok().and_then(|(_, way)| way.proxy);
        let with_password = hop.is_some_and(|hop| hop.authorization.is_some());
        if with_password {
            let mut memory = self.memory();
            memory.proxy_refusals += 1;
            memory.proxy_refused_at = Some(Instant::now());
        }
        trouble::proxy_refused(with_password)
    }

    pub(crate) fn proxy_accepted(&self) {
        self.memory().proxy_refusals = 0;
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
        // RFC 6761 reserves these names, and asks that no DNS server be troubled with them.
        if server
            .domain()
            .is_some_and(|name| name.ends_with(".invalid"))
        {
            return Err(trouble::unknown_name(&server, &Way::default()));
        }
        let mut memory = self.memory();
        let resting = memory.proxy_refusals >= PROXY_REFUSALS
            && memory
                .proxy_refused_at
                .is_some_and(|at| at.elapsed() < PROXY_REST);
        if resting && way.proxy.is_some() {
            return Err(trouble::proxy_refused(true));
        }
        if server.scheme() == "https" && memory.tls.is_none() {
            memory.tls = Some(Arc::new(trust::tls_config(&self.route.connection)?));
        }
        let tls = memory.tls.clone();
        Ok(Plan { server, way, tls })
    }

    /// Names the cause of a connection that could not be made.
    pub(crate) fn not_connected(&self, plan: &Plan, error: &(dyn Error + 'static)) -> Failure {
        let Some(failure) = trouble::not_connected(plan, error) else {
            return self.proxy_refused();
        };
        if failure.code == Code::UntrustedCertificate {
            // The cure is a new root or CA file, which must then be seen without a restart.
            self.memory().tls = None;
            trust::forget_system_roots();
        }
        failure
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
