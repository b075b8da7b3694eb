//! Picks an entry of the proxy list, and gets the proxy's consent before anything that matters is
//! sent through it.
//!
//! The HTTP library hides a proxy's status and headers, and a proxy that refuses a request with a
//! body tends to reset the connection. Either would make a refused password look like an outage
//! worth retrying.

use std::time::Duration;

use roomkey_protocol::internal::{Failure, Route};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout_at};
use url::Host;

use super::proxy::{Hop, ProxyAccount, Scheme, Verdict, Wanted, host_and_port};
use super::tcp::{ConnectError, connect, timed_out};
use super::{CONNECT_TIMEOUT, Link, Plan, trouble, way};

/// The time allowed for DNS and TCP to an entry of the proxy list, if another entry follows.
const LONGEST_TRY: Duration = Duration::from_secs(4);

enum Miss {
    /// DNS or TCP failed, which alone is a reason to try the next entry.
    Unreachable(ConnectError),
    Final(Failure),
}

#[derive(Clone, Copy)]
struct Try {
    deadline: Instant,
    /// Set if another entry follows: when to give this one up.
    move_on_at: Option<Instant>,
    keeps_socket: bool,
}

impl Link {
    /// Picks the entry of the proxy list to use, and fills in `plan.way`. Returns a socket that
    /// leads to the server if the HTTP library could not open such a connection itself. Costs
    /// nothing without a proxy, or while the proxy lets us through with no sign-in.
    pub(crate) async fn approach(
        &self,
        plan: &mut Plan,
        deadline: Instant,
    ) -> Result<Option<TcpStream>, Failure> {
        let found = timeout_at(deadline, way::find(&self.route, &plan.server)).await;
        plan.way = found.map_err(|_| self.not_connected(plan, &*timed_out()))??;
        if std::mem::take(&mut self.memory().may_retry) {
            let hops = plan.way.list.iter().flatten();
            hops.for_each(|hop| ProxyAccount::of(hop).end_rest());
        }
        let list = in_order(&plan.way.list);
        for (entry, left) in list.iter().zip((1..=list.len() as u32).rev()) {
            let share = deadline.saturating_duration_since(Instant::now()) / left;
            let attempt = Try {
                deadline,
                move_on_at: (left > 1).then(|| Instant::now() + share.min(LONGEST_TRY)),
                // The HTTP library cannot make a tunnel for TLS to an IPv6 address.
                keeps_socket: left > 1 || matches!(plan.server.host(), Some(Host::Ipv6(_))),
            };
            match self.try_entry(plan, entry.as_ref(), attempt).await {
                Err(Miss::Unreachable(_)) if left > 1 => plan.way.passed_over.extend(entry.clone()),
                outcome => return outcome.map_err(|miss| self.failure_of(plan, miss)),
            }
        }
        Ok(None)
    }

    /// Opens a socket by the entry that [`Self::approach`] picked, for when that returned no
    /// socket.
    pub(super) async fn socket(
        &self,
        plan: &mut Plan,
        deadline: Instant,
    ) -> Result<TcpStream, Failure> {
        let address = match plan.way.proxy.clone() {
            None => host_and_port(&plan.server),
            Some(hop) if plan.names_whole_url() => hop.address,
            Some(hop) => {
                let attempt = Try {
                    deadline,
                    move_on_at: None,
                    keeps_socket: true,
                };
                return match self.try_entry(plan, Some(&hop), attempt).await {
                    Ok(socket) => socket.ok_or_else(|| self.not_connected(plan, &*timed_out())),
                    Err(miss) => Err(self.failure_of(plan, miss)),
                };
            }
        };
        reach(&address, deadline)
            .await
            .map_err(|miss| self.failure_of(plan, miss))
    }

    async fn try_entry(
        &self,
        plan: &mut Plan,
        entry: Option<&Hop>,
        attempt: Try,
    ) -> Result<Option<TcpStream>, Miss> {
        plan.way.proxy = entry.cloned();
        self.memory().last_proxy = entry.cloned();
        match (entry, attempt.move_on_at) {
            (None, None) => Ok(None),
            (None, Some(by)) => reach(&host_and_port(&plan.server), by).await.map(Some),
            (Some(hop), _) => {
                match timeout_at(attempt.deadline, self.enter(plan, hop, attempt)).await {
                    Ok(outcome) => outcome,
                    Err(_) => Err(Miss::Final(self.not_connected(plan, &*timed_out()))),
                }
            }
        }
    }

    async fn enter(
        &self,
        plan: &mut Plan,
        hop: &Hop,
        attempt: Try,
    ) -> Result<Option<TcpStream>, Miss> {
        let account = ProxyAccount::of(hop);
        if let Some(scheme) = account.resting() {
            return Err(Miss::Final(trouble::proxy_refused(hop, scheme)));
        }
        if !attempt.keeps_socket && self.is_welcome(hop) {
            plan.way.signed_in_with = None;
            return Ok(None);
        }

        let by = attempt.move_on_at.unwrap_or(attempt.deadline);
        let socket = reach(&hop.address, by)
            .await
            .inspect_err(|_| account.note_unreachable())?;
        let verdict = hop.ask(socket, &plan.server, &account).await;
        let failure = match verdict.map_err(|it| Miss::Final(self.not_connected(plan, &*it)))? {
            Verdict::Through {
                socket,
                signed_in_with,
            } => {
                self.memory().welcome_at = Some(hop.url());
                plan.way.signed_in_with = signed_in_with;
                return match socket {
                    _ if !attempt.keeps_socket && self.is_welcome(hop) => Ok(None),
                    Some(socket) => Ok(Some(socket)),
                    None => reach(&hop.address, attempt.deadline).await.map(Some),
                };
            }
            Verdict::Refused(scheme) | Verdict::Resting(scheme) => {
                trouble::proxy_refused(hop, scheme)
            }
            Verdict::Wants(wanted) => trouble::proxy_wants(hop, &wanted),
            Verdict::Failed(what) => trouble::proxy_failed(&plan.way, hop, &what),
        };
        self.memory().welcome_at = None;
        way::forget(&plan.server);
        Err(Miss::Final(failure))
    }

    /// Whether the proxy has let us through with no sign-in, so that there is nothing for it to
    /// refuse.
    fn is_welcome(&self, hop: &Hop) -> bool {
        hop.login.is_none()
            && !ProxyAccount::of(hop).signs_in()
            && self.memory().welcome_at == Some(hop.url())
    }

    fn failure_of(&self, plan: &Plan, miss: Miss) -> Failure {
        match miss {
            Miss::Unreachable(error) => self.not_connected(plan, &*error),
            Miss::Final(failure) => failure,
        }
    }

    /// Notes that a request was answered, and not by a proxy's demand for credentials.
    pub(crate) fn note_answered(&self, plan: &Plan) {
        if let Some(hop) = plan.way.proxy.as_ref().filter(|_| plan.names_whole_url()) {
            ProxyAccount::of(hop).note_accepted(plan.way.signed_in_with);
        }
    }

    /// Notes that the proxy asked for credentials after it had let us in, and says so in words.
    pub fn proxy_refused(&self) -> Failure {
        self.memory().welcome_at = None;
        let Some(hop) = self.memory().last_proxy.clone() else {
            return trouble::unknown_proxy();
        };
        let account = ProxyAccount::of(&hop);
        if account.signs_in() {
            trouble::proxy_failed(
                &way::Way::default(),
                &hop,
                "asked for a sign-in again after taking one",
            )
        } else if hop.login.is_some() {
            account.note_refused(Scheme::Password);
            trouble::proxy_refused(&hop, Scheme::Password)
        } else {
            trouble::proxy_wants(&hop, &Wanted::Password)
        }
    }

    /// Counts a refusal that another process met on the route that [`Self::settled_route`] gave it.
    pub(crate) fn count_refusal(&self) {
        let mut memory = self.memory();
        memory.welcome_at = None;
        if let Some(hop) = &memory.last_proxy {
            let account = ProxyAccount::of(hop);
            account.note_refused(account.scheme());
        }
    }

    /// The route for another process, which would know nothing of the refusals counted in this one,
    /// nor of which proxies are dead. Fails unless the proxy lets us in, and a sign-in is made afresh
    /// each time, so that a password which has just changed is refused here.
    pub(crate) async fn settled_route(&self) -> Result<Route, Failure> {
        let mut plan = self.plan_without_trust()?;
        let mut way = way::find(&self.route, &plan.server).await?;
        way.proxy = in_order(&way.list).into_iter().next().flatten();
        let needs_no_asking = |hop| self.is_welcome(hop) && ProxyAccount::of(hop).is_alive();
        if !way
            .proxy
            .as_ref()
            .map_or(way.list.len() == 1, needs_no_asking)
        {
            self.approach(&mut plan, Instant::now() + CONNECT_TIMEOUT)
                .await?;
            way = plan.way;
        }
        Ok(way.settle(&self.route))
    }
}

fn in_order(list: &[Option<Hop>]) -> Vec<Option<Hop>> {
    let mut list = list.to_vec();
    // Dead proxies move back, but only among the proxies: a direct connection that comes after them
    // stays the last resort.
    let proxies = list.iter().take_while(|entry| entry.is_some()).count();
    list[..proxies].sort_by_cached_key(|hop| hop.as_ref().map(|it| ProxyAccount::of(it).is_dead()));
    list
}

async fn reach(address: &str, by: Instant) -> Result<TcpStream, Miss> {
    let connected = timeout_at(by, connect(address)).await;
    connected
        .unwrap_or_else(|_| Err(timed_out()))
        .map_err(Miss::Unreachable)
}
