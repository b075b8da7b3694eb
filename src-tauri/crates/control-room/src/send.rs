//! Puts one request on the wire, once.
//!
//! reqwest sends it wherever it can. It cannot sign in to a proxy as the OS's user, follow a list of
//! proxies or be given a socket, so on those ways, and for a large body, hyper, which is under it, sends the same request.

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use http::header::{HOST, PROXY_AUTHORIZATION};
use http::{HeaderValue, StatusCode};
use hyper::client::conn::http1;
use hyper_util::rt::TokioIo;
use reqwest::{Body, Response};
use roomkey_protocol::internal::{Code, Delivery, Failure};
use tokio::time::{Instant, timeout};

use crate::internal::{Client, Outage, only_reads};
use crate::kept::{Bare, Kept, Sender};
use crate::link::{Link, Plan, is_proxy_demand};
use crate::request::Request;

/// A body of this size goes out in one write.
const SMALL_BODY: usize = 64 * 1024;
/// How long a kept connection may take to be done with its last reply.
const LAST_REPLY_ENDS: Duration = Duration::from_millis(100);

type AnyError = Box<dyn Error + Send + Sync>;

pub(crate) async fn once(
    client: &Client,
    plan: &mut Plan,
    request: &Request<'_>,
    connect_within: Duration,
) -> Result<Response, Outage> {
    let (link, closes_early) = (&*client.link, &client.learned.closes_early);
    // Only a read is risked on a connection that the server may be about to close.
    let may_keep = only_reads(&request.method, request.target) && !closes_early.load(Relaxed);
    let kept = client.kept.as_deref().filter(|_| may_keep);
    let deadline = Instant::now() + connect_within;
    let mut may_ask_again = true;
    let sent = loop {
        let request = request.to(&plan.server).ok_or_else(unsendable)?;
        // reqwest would miss an answer that comes before the body has all gone out.
        let size = request
            .body()
            .map(|body| body.as_bytes().map_or(usize::MAX, <[u8]>::len));
        let is_large = size > Some(SMALL_BODY);
        let reused = reuse(kept.filter(|_| !is_large), plan).await;
        let is_reused = reused.is_some();
        let mut sender = match reused {
            Some(sender) => sender,
            None => connect(link, plan, is_large, deadline).await?,
        };
        let sent = match &mut sender {
            Sender::Bare(bare) => over(bare, request).await,
            Sender::Library(library) => {
                let library = library.clone();
                let sending = plan.handshaking(async move { library.execute(request).await });
                match sending.await.ok_or_else(|| dropped(plan))? {
                    Err(error) if error.is_builder() => return Err(unsendable()),
                    Err(error) if error.is_connect() => {
                        let failure = link.not_connected(plan, &error);
                        // A proxy that knew this PC by its address may have forgotten it. Nothing was sent.
                        let is_forgotten =
                            plan.way.signed_in_with.is_none() && is_proxy_demand(&error);
                        if is_forgotten && std::mem::take(&mut may_ask_again) {
                            continue;
                        }
                        return Err(Outage::unsent(failure));
                    }
                    sent => sent.map_err(AnyError::from),
                }
            }
        };
        // Some servers say 408 as they close a connection, and that answers no request.
        let sent = sent.and_then(|reply| match reply.status() {
            StatusCode::REQUEST_TIMEOUT if is_reused => Err("the connection was closing".into()),
            _ => Ok(reply),
        });
        closes_early.fetch_or(is_reused && sent.is_err(), Relaxed);
        // Some proxies close after each plain request, unannounced.
        if let Some(kept) = kept.filter(|_| sent.is_ok() && !plan.names_whole_url()) {
            kept.put(&plan.way, sender);
        }
        break sent;
    };
    match sent {
        Ok(response) if response.status() == StatusCode::PROXY_AUTHENTICATION_REQUIRED => {
            Err(Outage::unsent(link.proxy_refused()))
        }
        Ok(response) => {
            link.note_answered(plan);
            Ok(response)
        }
        Err(error) => Err(link
            .lacked_certificate(plan, &*error)
            .map_or_else(|| dropped(plan), Outage::unsent)),
    }
}

async fn reuse(kept: Option<&Kept>, plan: &mut Plan) -> Option<Sender> {
    let (way, mut sender) = kept?.take()?;
    if let Sender::Bare(bare) = &mut sender {
        timeout(LAST_REPLY_ENDS, bare.sender.ready())
            .await
            .ok()?
            .ok()?;
    }
    plan.way = way;
    Some(sender)
}

async fn connect(
    link: &Link,
    plan: &mut Plan,
    is_large: bool,
    deadline: Instant,
) -> Result<Sender, Outage> {
    let channel = if is_large {
        link.dial_by(plan, deadline).await
    } else if let Some(socket) = link
        .approach(plan, deadline)
        .await
        .map_err(Outage::unsent)?
    {
        link.channel(plan, socket, deadline).await
    } else {
        return library(plan, deadline)
            .map(Sender::Library)
            .map_err(|_| unsendable());
    };
    let channel = channel.map_err(Outage::unsent)?;
    let mut builder = http1::Builder::new();
    let opening = builder
        .title_case_headers(true)
        .handshake(TokioIo::new(channel.stream));
    let (sender, driver) = opening.await.map_err(|_| dropped(plan))?;
    // It ends with the sender and the reply, and its errors reach whoever is waiting.
    tokio::spawn(driver);
    Ok(Sender::Bare(Bare {
        sender,
        absolute_form: channel.absolute_form,
        proxy_authorization: channel.proxy_authorization,
    }))
}

fn library(plan: &Plan, deadline: Instant) -> reqwest::Result<reqwest::Client> {
    let mut client = reqwest::Client::builder()
        .user_agent(crate::link::USER_AGENT)
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .connect_timeout(deadline.saturating_duration_since(Instant::now()))
        // The connection lives as long as this client, which is dropped unless it is kept.
        .pool_idle_timeout(None)
        .http1_title_case_headers()
        .no_proxy();
    client = match &plan.tls {
        Some(tls) => client.tls_backend_preconfigured(rustls::ClientConfig::clone(tls)),
        // Plain http has no use for the system's roots, which are slow to load.
        None => client.tls_certs_only([]),
    };
    if let Some(hop) = &plan.way.proxy {
        client = client.proxy(hop.for_reqwest()?);
    }
    client.build()
}

async fn over(bare: &mut Bare, request: reqwest::Request) -> Result<Response, AnyError> {
    let host = HeaderValue::from_str(request.url().authority())?;
    let mut request = http::Request::<Body>::try_from(request)?;
    if !bare.absolute_form {
        let target = request.uri().path_and_query().cloned();
        *request.uri_mut() = target.ok_or("no path")?.into();
    }
    let headers = request.headers_mut();
    headers.insert(HOST, host);
    let authorization = bare.proxy_authorization.clone();
    headers.extend(authorization.map(|it| (PROXY_AUTHORIZATION, it)));
    Ok(bare
        .sender
        .send_request(request)
        .await?
        .map(Body::wrap)
        .into())
}

pub(crate) fn dropped(plan: &Plan) -> Outage {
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
