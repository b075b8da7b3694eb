//! Sends one request and reads its reply.
//!
//! Each request gets a connection of its own. Calls are a minute apart, and a kept connection that
//! died in a sleep or a change of network would leave us unsure whether a sign-in had arrived.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use http::header::{ACCEPT, CONTENT_LENGTH, CONTENT_TYPE};
use http::{HeaderValue, Method, StatusCode};
use reqwest::{RequestBuilder, Response};
use roomkey_protocol::words::TOKEN_HEADER;
use roomkey_protocol::{Code, Delivery, Failure, Route, Secret};
use tokio::time::{Instant, timeout_at};

use crate::Outage;
use crate::link::{CONNECT_TIMEOUT, Link, Plan, USER_AGENT};
use crate::reply::{REPLY_LIMIT, Reply};

/// What checks have shown of this server's routes.
#[derive(Default)]
pub(crate) struct Learned {
    /// Validate has said "true" to a token in the header alone, so its "false" means something.
    pub validates_by_header: AtomicBool,
    /// How many of the routes for the user's own record it has turned down.
    pub records_refused: AtomicUsize,
}

#[derive(Clone)]
pub struct Client {
    pub(crate) link: Arc<Link>,
    pub(crate) learned: Arc<Learned>,
}

pub(crate) struct Request<'a> {
    pub method: Method,
    /// Starts with a slash. Never logged with its query.
    pub target: &'a str,
    pub token: Option<&'a Secret>,
    pub body: Option<Vec<u8>>,
}

impl<'a> Request<'a> {
    pub fn get(target: &'a str, token: Option<&'a Secret>) -> Self {
        Self {
            method: Method::GET,
            target,
            token,
            body: None,
        }
    }

    pub fn post(
        target: &'a str,
        token: Option<&'a Secret>,
        body: Option<serde_json::Value>,
    ) -> Self {
        Self {
            method: Method::POST,
            body: body.map(|json| json.to_string().into_bytes()),
            ..Self::get(target, token)
        }
    }
}

impl Client {
    /// Cheap and lazy: what is wrong with the route comes back as an outage when it is used.
    pub fn new(route: &Route) -> Self {
        Self {
            link: Arc::new(Link::new(route)),
            learned: Arc::default(),
        }
    }

    /// Lets a proxy password that is resting after refusals be tried once more, at the user's word.
    pub fn retry_proxy_password(&self) {
        self.link.retry_proxy_password();
    }

    /// Fails unless the proxy takes the route's password, if it has one. For before the route goes
    /// to another process, which would know nothing of the refusals counted in this one.
    pub async fn prove_proxy_password(&self) -> Result<(), Failure> {
        self.link.prove_proxy_password().await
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
    ) -> Result<Reply, Outage> {
        let path = request.target.split('?').next().unwrap_or_default();
        let outcome = self.fetch(request, deadline).await;
        match &outcome {
            Ok(reply) => tracing::debug!(path, status = reply.status, "Control Room answered"),
            Err(outage) => tracing::debug!(path, code = ?outage.failure.code, "no answer"),
        }
        outcome
    }

    async fn fetch(&self, request: Request<'_>, deadline: Instant) -> Result<Reply, Outage> {
        let plan = self.link.plan().map_err(Outage::unsent)?;
        let left = deadline.saturating_duration_since(Instant::now());
        if left.is_zero() {
            return Err(Outage::unsent(too_slow(&plan)));
        }
        let whole = async {
            // Connecting gives up first, so running out of time means the request was sent.
            let connect_within = CONNECT_TIMEOUT.min(left * 3 / 4);
            let mut response = self.send(&plan, request, connect_within).await?;
            Ok(Reply {
                server: plan.server.clone(),
                status: response.status().as_u16(),
                body: read_body(&plan, &mut response).await?,
                headers: std::mem::take(response.headers_mut()),
            })
        };
        timeout_at(deadline, whole)
            .await
            .unwrap_or_else(|_| Err(Outage::new(too_slow(&plan), Delivery::Unknown)))
    }

    pub(crate) async fn send(
        &self,
        plan: &Plan,
        request: Request<'_>,
        connect_within: Duration,
    ) -> Result<Response, Outage> {
        let began = Instant::now();
        self.link
            .greet_proxy(plan, connect_within)
            .await
            .map_err(Outage::unsent)?;
        let connect_within = connect_within.saturating_sub(began.elapsed());
        let prepared = prepare(plan, request, connect_within).map_err(|_| unsendable())?;
        let sent = plan.handshaking(async { prepared.send().await }).await;
        match sent.ok_or_else(|| dropped(plan))? {
            Ok(response) if response.status() == StatusCode::PROXY_AUTHENTICATION_REQUIRED => {
                Err(Outage::unsent(self.link.proxy_refused()))
            }
            Ok(response) => Ok(response),
            Err(error) if error.is_builder() => Err(unsendable()),
            Err(error) if error.is_connect() => {
                Err(Outage::unsent(self.link.not_connected(plan, &error)))
            }
            Err(_) => Err(dropped(plan)),
        }
    }
}

fn prepare(
    plan: &Plan,
    request: Request<'_>,
    connect_within: Duration,
) -> Result<RequestBuilder, Box<dyn std::error::Error>> {
    let mut client = reqwest::Client::builder()
        .user_agent(USER_AGENT)
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .connect_timeout(connect_within)
        .pool_max_idle_per_host(0)
        .http1_title_case_headers()
        .no_proxy();
    client = match &plan.tls {
        Some(tls) => client.tls_backend_preconfigured(rustls::ClientConfig::clone(tls)),
        // Plain http has no use for the system's roots, which are slow to load.
        None => client.tls_certs_only([]),
    };
    if let Some(hop) = &plan.way.proxy {
        let proxy = reqwest::Proxy::all(format!("http://{}", hop.address))?;
        client = client.proxy(match &hop.authorization {
            Some(authorization) => proxy.custom_http_auth(authorization.clone()),
            None => proxy,
        });
    }

    let url = plan.server.origin().ascii_serialization() + request.target;
    let may_have_body = matches!(request.method, Method::POST | Method::PUT | Method::PATCH);
    let mut builder = client
        .build()?
        .request(request.method, url)
        .header(ACCEPT, "application/json, */*;q=0.8");
    if let Some(token) = request.token {
        let mut value = HeaderValue::from_str(token.expose())?;
        value.set_sensitive(true);
        builder = builder.header(TOKEN_HEADER, value);
    }
    Ok(match request.body {
        Some(body) => builder.header(CONTENT_TYPE, "application/json").body(body),
        // Load balancers answer 411 to a POST with no length.
        None if may_have_body => builder.header(CONTENT_LENGTH, 0),
        None => builder,
    })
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

fn dropped(plan: &Plan) -> Outage {
    let next = match plan.tls {
        Some(_) => "Check the network and the VPN, then try again.",
        None => "Check the network, and whether the address should start with https://.",
    };
    let cause = format!(
        "The connection to {} ended before a whole reply came.",
        plan.name()
    );
    Outage::new(Failure::new(Code::Dropped, cause, next), Delivery::Unknown)
}

fn unsendable() -> Outage {
    Outage::unsent(Failure::new(
        Code::BadInput,
        "The request cannot be sent: its path or token has characters that HTTP does not allow.",
        "Check the path, or sign in again.",
    ))
}
