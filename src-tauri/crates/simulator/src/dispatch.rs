//! One request's way through the log, the faults and its handler.

use std::io;
use std::time::Instant;

use bytes::Bytes;
use http_body_util::{BodyExt, Limited};
use hyper::Request;
use hyper::body::Incoming;
use hyper::http::request::Parts;
use jiff::fmt::rfc2822::DateTimePrinter;
use serde_json::json;
use tokio::time::sleep;

use crate::authentication::{self, Outcome};
use crate::endpoint::{self, Api};
use crate::reply::{self, HttpResponse};
use crate::world::{Shared, World};
use crate::{Endpoint, Fault, Seen, automation, import, resources, web};

const LARGEST_BODY: usize = 16 << 20;

/// An error closes the connection with no reply.
pub(crate) async fn respond(
    shared: Shared,
    request: Request<Incoming>,
) -> io::Result<HttpResponse> {
    let (head, body) = request.into_parts();
    let (endpoint, api) = endpoint::route(&head.method, head.uri.path());
    let _counted =
        matches!(endpoint, Endpoint::SignIn | Endpoint::Refresh).then(|| InFlight::begin(&shared));
    let is_import = import::is_import(head.method.as_str(), head.uri.path());
    let (body, upload) = if endpoint == Endpoint::Upload || is_import {
        (Bytes::new(), Some(body))
    } else {
        let whole = Limited::new(body, LARGEST_BODY).collect().await;
        (whole.map_err(io::Error::other)?.to_bytes(), None)
    };
    let request = seen(head, endpoint, body);
    let fault = {
        let mut world = shared.lock();
        world.note(&request);
        world.faults.take(endpoint)
    };

    let usual = async {
        let outcome = handle(&mut shared.lock(), api, &request);
        match (outcome, upload) {
            (Ok(_), Some(upload)) if is_import => {
                Ok(import::receive(&shared, &request, upload).await)
            }
            (Ok(_), Some(upload)) => count_upload(upload).await,
            (Ok(reply), None) => Ok(reply),
            (Err(refusal), _) => Ok(*refusal),
        }
    };
    let reply = match fault {
        None => usual.await?,
        Some(fault) => misbehave(fault, usual).await?,
    };
    Ok(dated(reply, &shared.lock()))
}

/// The provider's requests are not Control Room's, so they meet no log and no fault.
pub(crate) async fn respond_as_provider(
    shared: Shared,
    request: Request<Incoming>,
) -> io::Result<HttpResponse> {
    let (head, body) = request.into_parts();
    let body = Limited::new(body, LARGEST_BODY).collect().await;
    let request = seen(
        head,
        Endpoint::Page,
        body.map_err(io::Error::other)?.to_bytes(),
    );
    Ok(web::answer_for_provider(&mut shared.lock(), &request))
}

fn seen(head: Parts, endpoint: Endpoint, body: Bytes) -> Seen {
    Seen {
        at: Instant::now(),
        endpoint,
        method: head.method.to_string(),
        target: head.uri.to_string(),
        headers: head.headers,
        body,
    }
}

fn handle(world: &mut World, api: Api, request: &Seen) -> Outcome {
    if let Some(page) = web::answer_for_app(world, request) {
        return Ok(page);
    }
    match request.endpoint {
        Endpoint::SignIn => authentication::sign_in(world, api, request),
        Endpoint::Refresh => authentication::refresh(world, api, request),
        Endpoint::Validate => authentication::validate(world, request),
        Endpoint::Logout => authentication::log_out(world, request),
        // The route and its field are real, and this value is invented.
        Endpoint::SignInType => Ok(reply::json(200, &json!({"authType": "simulator.invented"}))),
        Endpoint::Version => resources::version(world, request),
        Endpoint::OwnUser => resources::own_user(world, api, request),
        Endpoint::Sample => resources::bots(world, request),
        Endpoint::Audit => automation::audit(world, request),
        Endpoint::Echo => resources::echo(world, request),
        Endpoint::Upload => resources::caller(world, request).map(|_| reply::bare(200, "")),
        Endpoint::Download => resources::download(world, request),
        Endpoint::Page => Ok(reply::page(
            200,
            "Control Room simulator",
            "This is Roomkey's stand-in for a Control Room. It has an API and no pages.",
        )),
        _ if import::is_import(&request.method, &request.target) => import::admit(world, request),
        Endpoint::Unknown | Endpoint::Any => automation::answer(world, request),
    }
}

async fn count_upload(mut body: Incoming) -> io::Result<HttpResponse> {
    let mut bytes = 0_u64;
    while let Some(frame) = body.frame().await {
        let frame = frame.map_err(io::Error::other)?;
        bytes += frame.data_ref().map_or(0, |data| data.len() as u64);
    }
    Ok(reply::json(200, &json!({"bytes": bytes})))
}

async fn misbehave(
    fault: Fault,
    usual: impl Future<Output = io::Result<HttpResponse>>,
) -> io::Result<HttpResponse> {
    let dropped = Err(io::ErrorKind::ConnectionAborted.into());
    Ok(match fault {
        Fault::Hang => std::future::pending().await,
        Fault::DropRequest => return dropped,
        Fault::DropReply => return usual.await.and(dropped),
        Fault::Delay(time) => {
            sleep(time).await;
            usual.await?
        }
        Fault::DelayReply(time) => {
            let reply = usual.await?;
            sleep(time).await;
            reply
        }
        Fault::RateLimited(wait) => {
            let reply = reply::invented(429, "rate.limit", "Too many requests.");
            match wait {
                Some(seconds) => reply::with_header(reply, "retry-after", &seconds.to_string()),
                None => reply,
            }
        }
        Fault::Status(500) => reply::server_error(),
        Fault::Status(status) => reply::page(status, "Load balancer", "The request failed."),
        Fault::Html401 => reply::page(401, "Company VPN", "Sign in to reach this site."),
        Fault::Redirect(to) => reply::with_header(reply::bare(307, ""), "location", &to),
        Fault::Custom {
            status,
            headers,
            body,
        } => headers
            .iter()
            .fold(reply::bare(status, body), |reply, (name, value)| {
                reply::with_header(reply, name, value)
            }),
    })
}

/// Hyper writes the true time by itself where there is no `Date`.
fn dated(reply: HttpResponse, world: &World) -> HttpResponse {
    let on_time = world.switches.clock_offset == 0 && world.skipped.is_zero();
    if on_time || reply.headers().contains_key("date") {
        return reply;
    }
    match DateTimePrinter::new().timestamp_to_rfc9110_string(&world.clock()) {
        Ok(date) => reply::with_header(reply, "date", &date),
        Err(_) => reply,
    }
}

/// Counts a request until it is answered or its client hangs up.
struct InFlight<'a>(&'a Shared);

impl<'a> InFlight<'a> {
    fn begin(shared: &'a Shared) -> Self {
        let mut world = shared.lock();
        world.in_flight += 1;
        world.counters.most_in_flight = world.counters.most_in_flight.max(world.in_flight);
        Self(shared)
    }
}

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        self.0.lock().in_flight -= 1;
    }
}
