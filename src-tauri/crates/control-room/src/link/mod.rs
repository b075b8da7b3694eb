//! How one server is reached: its proxy, its trust, and the words for what goes wrong on the way.

mod approach;
mod aside;
mod ca_file;
mod der;
mod dial;
mod handshakes;
mod heedful;
mod proxy;
mod tcp;
mod trouble;
mod trust;
mod way;

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use roomkey_protocol::internal::{Code, Failure, Managed, Route};
use rustls::ClientConfig;
use rustls::pki_types::DnsName;
use url::Url;

pub use ca_file::is_plain_pem;
pub(crate) use ca_file::read_ca_file;
pub use dial::{Channel, Stream};
pub(crate) use proxy::{Hop, named_by};
pub(crate) use trouble::{client_certificate, is_proxy_demand};
pub(crate) use trust::spell_fingerprint;
pub(crate) use way::{Script, Way, ignored_exceptions};

use crate::internal::clean_address;
use handshakes::Handshakes;

pub(crate) const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

pub(crate) const USER_AGENT: &str = concat!("Roomkey/", env!("CARGO_PKG_VERSION"));

/// A route, with what is worth remembering between connections.
pub struct Link {
    route: Route,
    memory: Mutex<Memory>,
    pub(crate) handshakes: Arc<Handshakes>,
}

#[derive(Default)]
struct Memory {
    tls: Option<Arc<ClientConfig>>,
    /// The address of the proxy that last let us through.
    welcome_at: Option<String>,
    last_proxy: Option<Hop>,
    /// The user has asked for one more try at a proxy sign-in that is paused after refusals.
    may_retry: bool,
}

/// All that one connection needs. The system's proxy is looked up for each, as networks change.
pub(crate) struct Plan {
    pub server: Url,
    /// Empty until [`Link::approach`] has run.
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
            handshakes: Arc::default(),
        }
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    /// A plan with no TLS settings: enough to ask a proxy, but not to connect to the server.
    pub(crate) fn plan_without_trust(&self) -> Result<Plan, Failure> {
        // The address is checked again because config.toml can be edited by hand.
        let origin = clean_address(&self.route.url, self.route.connection.allow_http)?;
        // Every connection starts from a plan, so no process can get round this.
        roomkey_policy::internal::in_force().leaves_free(Managed::Server, &origin)?;
        let server = Url::parse(&origin).map_err(|_| {
            Failure::new(Code::BadAddress, "The address is not valid.", "Correct it.")
        })?;
        Ok(Plan {
            server,
            way: Way::default(),
            tls: None,
            asks_the_os: false,
        })
    }

    /// Finds the list of proxies for `server`, without connecting to any of them.
    pub(crate) async fn way(&self, server: &Url) -> Result<Way, Failure> {
        way::find(&self.route, server).await
    }

    pub(crate) fn plan(&self) -> Result<Plan, Failure> {
        let Plan { server, way, .. } = self.plan_without_trust()?;
        // RFC 6761 reserves `.invalid`, and asks that no DNS server be troubled with it.
        let cannot_exist = |name: &str| {
            name.ends_with(".invalid")
                || (server.scheme() == "https" && DnsName::try_from(name).is_err())
        };
        if server.domain().is_some_and(cannot_exist) {
            return Err(trouble::unknown_name(&server, &way));
        }
        let mut memory = self.memory();
        if server.scheme() == "https" && memory.tls.is_none() {
            let config = trust::tls_config(&self.route.connection, &self.handshakes)?;
            memory.tls = Some(Arc::new(config));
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
        let Some(failure) = trouble::not_connected(plan, &self.handshakes, error) else {
            return self.proxy_refused();
        };
        // The next connection asks the OS again, and greets the proxy first.
        way::forget(&plan.server);
        self.memory().welcome_at = None;
        if failure.code == Code::UntrustedCertificate {
            // The cure is a new root or CA file, which must then be seen without a restart.
            self.memory().tls = None;
            trust::forget_system_roots();
        }
        failure
    }

    /// Names the cause of a request that failed once it was on its way, if that is known to be the
    /// lack of a client certificate. TLS 1.3 says so only then, and the request is not read.
    pub(crate) fn lacked_certificate(
        &self,
        plan: &Plan,
        error: &(dyn Error + 'static),
    ) -> Option<Failure> {
        let is_refusal = self.handshakes.asked_for_certificate()
            && (trouble::is_alert(error) || trouble::ended_before_the_request(error));
        is_refusal.then(|| trouble::client_certificate(plan.name()))
    }

    pub(crate) fn retry_proxy_sign_in(&self) {
        self.memory().may_retry = true;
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

    /// Plain `http` through an HTTP proxy, which is sent each request and makes no tunnel.
    pub fn names_whole_url(&self) -> bool {
        self.server.scheme() == "http" && self.way.proxy.as_ref().is_some_and(|hop| !hop.is_socks)
    }
}

#[cfg(windows)]
fn wide(text: &str) -> Vec<u16> {
    text.encode_utf16().chain([0]).collect()
}
