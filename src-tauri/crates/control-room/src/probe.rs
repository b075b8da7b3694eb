//! Requests with no secret, which show whether Control Room itself answers.

use std::time::Duration;

use tokio::time::Instant;

use crate::internal::{Client, Outage};
use crate::reply::ServerReply;
use crate::request::Request;

/// The login page asks this before anyone has signed in.
const SIGN_IN_TYPE: &str = "/v1/authentication/type";
/// With no token, it gets Control Room's own error.
const LOG_OUT: &str = "/v1/authentication/logout";

impl Client {
    /// Fails if a sign-in sent now would meet a load balancer's, a firewall's or a broken server's
    /// error, which could not be told from a failure that counts. No real server's replies to these
    /// routes are confirmed, so anything else passes.
    pub async fn probe(&self, timeout: Duration) -> Result<(), Outage> {
        let deadline = Instant::now() + timeout;
        let reply = self
            .exchange(Request::get(SIGN_IN_TYPE, None), deadline)
            .await?;
        if !is_obstruction(&reply) {
            return Ok(());
        }
        if !matches!(reply.status, 429 | 502..) {
            let second = self
                .exchange(Request::post(LOG_OUT, None, None), deadline)
                .await?;
            if !is_obstruction(&second) {
                return Ok(());
            }
        }
        Err(reply.outage())
    }

    /// Whether the server gives a reply that only a Control Room would. Unlike [`Self::probe`], this
    /// gives no benefit of the doubt, so an identity provider does not pass.
    pub async fn is_control_room(&self, timeout: Duration) -> bool {
        let reply = self
            .exchange(Request::get(SIGN_IN_TYPE, None), Instant::now() + timeout)
            .await;
        reply.is_ok_and(|reply| {
            let names_type = reply.json().is_some_and(|it| it.has("authType"));
            (reply.is_success() && names_type) || reply.asks_for_token()
        })
    }

    /// Whether Control Room itself answers. If it does, no VPN stands in the way, and a web page in
    /// reply to a sign-in may have been the server's own refusal.
    pub(crate) async fn is_heard(&self, deadline: Instant) -> bool {
        let reply = self
            .exchange(Request::post(LOG_OUT, None, None), deadline)
            .await;
        reply.is_ok_and(|reply| reply.complaint().is_some())
    }

    /// Whether another route answers normally, which shows that `status` was about the request that
    /// got it, and is not what every request gets.
    pub(crate) async fn answers_otherwise(&self, status: u16, deadline: Instant) -> bool {
        let reply = self
            .exchange(Request::get(SIGN_IN_TYPE, None), deadline)
            .await;
        reply.is_ok_and(|reply| reply.status != status && !is_obstruction(&reply))
    }
}

fn is_obstruction(reply: &ServerReply) -> bool {
    match reply.status {
        401 => reply.is_page(),
        403 | 408 | 429 | 500.. => !reply.route_is_absent(),
        _ => false,
    }
}
