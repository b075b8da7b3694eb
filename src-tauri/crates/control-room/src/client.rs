//! Sends one request and reads its reply.
//!
//! A request gets a connection of its own, unless it is one of an errand's reads. A kept connection
//! that died in a sleep or a change of network would leave us unsure whether a sign-in had arrived.

use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Arc, Mutex, PoisonError};

use reqwest::Response;
use roomkey_protocol::internal::{Api, Code, Delivery, Failure, Identifiers, Route};
use tokio::time::{Instant, timeout_at};

use crate::internal::{Grant, Outage};
use crate::kept::Kept;
use crate::link::{CONNECT_TIMEOUT, Link, Plan, client_certificate};
use crate::reply::{REPLY_LIMIT, ServerReply};
use crate::request::Request;
use crate::send::{self, dropped};
use crate::wire::{Object, read_identifiers};

/// What checks have shown of this server's routes.
#[derive(Default)]
pub(crate) struct Learned {
    /// The validate route has called a token valid that was only in the header, so its "false" for
    /// such a token can be believed.
    pub validates_by_header: AtomicBool,
    /// How often in a row the server has turned down each route for the user's own record.
    pub record_refusals: [AtomicU8; 2],
    /// A kept connection ended with no reply, so this server may close each one unannounced.
    pub closes_early: AtomicBool,
    identifiers: Mutex<Identifiers>,
}

#[derive(Clone)]
pub struct Client {
    pub(crate) link: Arc<Link>,
    pub(crate) learned: Arc<Learned>,
    pub(crate) kept: Option<Arc<Kept>>,
}

impl Client {
    /// Cheap and lazy: what is wrong with the route comes back as an outage when it is used.
    pub fn new(route: &Route) -> Self {
        Self {
            link: Arc::new(Link::new(route)),
            learned: Arc::default(),
            kept: None,
        }
    }

    /// A client whose calls share a connection while they follow each other closely. It is not for
    /// a sign-in, a refresh or a sign-out, and is to be dropped when its errand is done.
    #[must_use]
    pub fn for_errand(&self) -> Self {
        Self {
            kept: Some(self.kept.clone().unwrap_or_default()),
            ..self.clone()
        }
    }

    /// At the user's word, allows one more sign-in to a proxy whose refusals have paused sign-ins.
    pub fn retry_proxy_password(&self) {
        self.link.retry_proxy_sign_in();
    }

    /// Counts a refusal that another process met on the route of [`Self::settled_route`].
    pub fn count_proxy_refusal(&self) {
        self.link.count_refusal();
    }

    /// The route for another process, with the proxy that this one has found to work. That process
    /// would know nothing of the refusals counted here, so this fails unless the proxy lets us in.
    pub async fn settled_route(&self) -> Result<Route, Failure> {
        self.link.settled_route().await
    }

    /// The ids in the last reply that described the user.
    pub fn identifiers(&self) -> Identifiers {
        self.learned
            .identifiers
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    pub(crate) fn note_identifiers(&self, user: &Object, beside: &Object) {
        *self
            .learned
            .identifiers
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = read_identifiers(user, beside);
    }

    /// Reads the grant in `reply`, and remembers the tenant's and the roles' ids that come with it.
    pub(crate) fn grant_in(&self, reply: &ServerReply, api: Api, partial: bool) -> Option<Grant> {
        let (grant, json) = (reply.grant(api, partial)?, reply.json()?);
        self.note_identifiers(&json.object("user").unwrap_or_default(), &json);
        Some(grant)
    }

    /// What a request that has not been answered yet would say if it were given up now.
    pub fn no_answer(&self) -> Failure {
        self.link
            .plan()
            .map_or_else(|it| it, |plan| too_slow(&plan))
    }

    pub(crate) async fn exchange(
        &self,
        request: Request<'_>,
        deadline: Instant,
    ) -> Result<ServerReply, Outage> {
        let path = request.target.split('?').next().unwrap_or_default();
        let outcome = self.fetch(request, deadline).await;
        match &outcome {
            Ok(reply) => tracing::debug!(path, status = reply.status, "Control Room answered"),
            Err(outage) => tracing::debug!(path, code = ?outage.failure.code, "no answer"),
        }
        outcome
    }

    async fn fetch(&self, request: Request<'_>, deadline: Instant) -> Result<ServerReply, Outage> {
        let mut plan = self.link.plan().map_err(Outage::unsent)?;
        let left = deadline.saturating_duration_since(Instant::now());
        if left.is_zero() {
            return Err(Outage::unsent(too_slow(&plan)));
        }
        let whole = async {
            // Connecting gives up first, so running out of time means the request was sent.
            let connect_within = CONNECT_TIMEOUT.min(left * 3 / 4);
            let mut response = send::once(self, &mut plan, &request, connect_within).await?;
            Ok(ServerReply {
                server: plan.server.clone(),
                status: response.status().as_u16(),
                body: read_body(&plan, &mut response).await?,
                headers: std::mem::take(response.headers_mut()),
            })
        };
        let outcome = timeout_at(deadline, whole).await;
        let reply =
            outcome.unwrap_or_else(|_| Err(Outage::new(too_slow(&plan), Delivery::Unknown)))?;
        // A web server that wants a client certificate may finish the handshake without one, and
        // then send an error page.
        if self.link.handshakes.asked_for_certificate()
            && matches!(reply.status, 400 | 403 | 496)
            && reply.is_page()
            && reply.body.to_ascii_lowercase().contains("certificate")
        {
            return Err(Outage::unsent(client_certificate(plan.name())));
        }
        Ok(reply)
    }
}

async fn read_body(plan: &Plan, response: &mut Response) -> Result<String, Outage> {
    let too_large = || {
        let failure = Failure::new(
            Code::ReplyTooLarge,
            format!(
                "The reply from {} is larger than the limit of {} MB.",
                plan.name(),
                REPLY_LIMIT >> 20
            ),
            "Check that the address is that of a Control Room.",
        );
        Outage::new(failure, Delivery::Unknown)
    };
    let announced = response.content_length().unwrap_or(0);
    if announced > REPLY_LIMIT as u64 {
        return Err(too_large());
    }
    let mut body = Vec::with_capacity(announced as usize);
    while let Some(chunk) = response.chunk().await.map_err(|_| dropped(plan))? {
        if body.len() + chunk.len() > REPLY_LIMIT {
            return Err(too_large());
        }
        body.extend_from_slice(&chunk);
    }
    // One name in a legacy code page must not cost the token that came with it.
    Ok(String::from_utf8(body)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}

pub(crate) fn too_slow(plan: &Plan) -> Failure {
    Failure::new(
        Code::Timeout,
        format!(
            "{} took the request and did not answer in time.",
            plan.name()
        ),
        "Check the network and the VPN, then try again.",
    )
}
