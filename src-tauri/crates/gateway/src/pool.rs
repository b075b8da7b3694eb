//! Connections to the server, kept for the next call.

use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use http::{HeaderMap, HeaderValue};
use hyper::client::conn::http1::{self, SendRequest};
use hyper_util::rt::TokioIo;
use roomkey_control_room::internal::Link;
use roomkey_protocol::internal::{Code, Failure, Route, UnixMs, now};

use crate::headers::KEEP_ALIVE;
use crate::lock;
use crate::upload::Upload;

/// Shorter than servers and load balancers wait. A request that meets a closing connection fails,
/// since it is never sent twice.
const KEEP: Duration = Duration::from_secs(15);
/// Taken off the idle timeout that a server announces, to allow for a request's travel time.
const MARGIN: Duration = Duration::from_secs(1);

pub(crate) struct Pool {
    pub link: Link,
    pub host: HeaderValue,
    idle: Mutex<Idle>,
}

#[derive(Default)]
struct Idle {
    /// The most recently used comes last.
    connections: Vec<Connection>,
    has_sweeper: bool,
}

pub(crate) struct Connection {
    pub sender: SendRequest<Upload>,
    pub absolute_form: bool,
    pub proxy_authorization: Option<HeaderValue>,
    last_used: UnixMs,
    /// For how many milliseconds after `last_used` the connection may be used again.
    keep: u64,
}

impl Connection {
    /// Counts from when the call `began`, since the server's own count cannot start before that.
    pub fn note_reply(&mut self, began: UnixMs, headers: &HeaderMap) {
        let keep = announced_timeout(headers)
            .map_or(KEEP, |limit| KEEP.min(limit - MARGIN.min(limit / 2)));
        (self.last_used, self.keep) = (began, keep.as_millis() as u64);
    }

    fn is_fresh(&self, now: UnixMs) -> bool {
        now.abs_diff(self.last_used) < self.keep && !self.sender.is_closed()
    }
}

/// From `Keep-Alive: timeout=5, max=100`.
fn announced_timeout(headers: &HeaderMap) -> Option<Duration> {
    let mut parameters = headers.get(KEEP_ALIVE)?.to_str().ok()?.split(',');
    parameters.find_map(|parameter| {
        let (name, seconds) = parameter.split_once('=')?;
        let seconds = seconds.trim().trim_matches('"').parse().ok()?;
        name.trim()
            .eq_ignore_ascii_case("timeout")
            .then(|| Duration::from_secs(seconds))
    })
}

/// A connection that returns to its pool when dropped.
pub(crate) struct Borrowed {
    connection: Option<Connection>,
    pool: Arc<Pool>,
}

impl Pool {
    pub fn new(route: &Route) -> Arc<Self> {
        // A bad address is reported by the first attempt to connect.
        let server = url::Url::parse(&route.url).ok();
        let host = server.and_then(|url| HeaderValue::from_str(url.authority()).ok());
        Arc::new(Self {
            link: Link::new(route),
            host: host.unwrap_or(HeaderValue::from_static("")),
            idle: Mutex::default(),
        })
    }

    pub fn take(&self, now: UnixMs) -> Option<Connection> {
        let connections = &mut lock(&self.idle).connections;
        let usable = |kept: &Connection| kept.sender.is_ready() && kept.is_fresh(now);
        let at = connections.iter().rposition(usable)?;
        Some(connections.remove(at))
    }

    pub async fn connect(&self) -> Result<Connection, Failure> {
        let channel = self.link.dial().await?;
        let (sender, driver) = http1::Builder::new()
            .writev(false)
            .title_case_headers(true)
            .handshake(TokioIo::new(channel.stream))
            .await
            .map_err(|_| {
                Failure::new(Code::Dropped, "The connection ended at once.", "Try again.")
            })?;
        // It ends when the sender is dropped, and its errors reach whoever is waiting.
        tokio::spawn(driver);
        Ok(Connection {
            sender,
            absolute_form: channel.absolute_form,
            proxy_authorization: channel.proxy_authorization,
            last_used: now(),
            keep: 0,
        })
    }

    pub fn lend(self: Arc<Self>, connection: Connection) -> Borrowed {
        Borrowed {
            connection: Some(connection),
            pool: self,
        }
    }
}

impl Drop for Borrowed {
    fn drop(&mut self) {
        let Some(connection) = self.connection.take().filter(|c| !c.sender.is_closed()) else {
            return;
        };
        let mut idle = lock(&self.pool.idle);
        idle.connections.push(connection);
        if !idle.has_sweeper
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            idle.has_sweeper = true;
            runtime.spawn(sweep(Arc::downgrade(&self.pool)));
        }
    }
}

/// Runs only while there are idle connections, so a gateway at rest sets no timer.
async fn sweep(pool: Weak<Pool>) {
    loop {
        tokio::time::sleep(KEEP / 3).await;
        let Some(pool) = pool.upgrade() else { return };
        let (mut idle, now) = (lock(&pool.idle), now());
        idle.connections.retain(|kept| kept.is_fresh(now));
        if idle.connections.is_empty() {
            *idle = Idle::default();
            return;
        }
    }
}
