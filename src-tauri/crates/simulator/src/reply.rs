//! Replies, and Control Room's error envelope.

use std::convert::Infallible;

use bytes::Bytes;
use http_body_util::combinators::UnsyncBoxBody;
use http_body_util::{BodyExt, Full};
use hyper::header::{CONTENT_TYPE, HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::{Value, json};

pub(crate) type HttpResponse = Response<UnsyncBoxBody<Bytes, Infallible>>;

pub(crate) fn bare(status: u16, body: impl Into<Bytes>) -> HttpResponse {
    let mut reply = Response::new(Full::new(body.into()).boxed_unsync());
    *reply.status_mut() = StatusCode::from_u16(status).expect("a status has three digits");
    reply
}

pub(crate) fn typed(
    status: u16,
    content_type: &'static str,
    body: impl Into<Bytes>,
) -> HttpResponse {
    let mut reply = bare(status, body);
    reply
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    reply
}

pub(crate) fn with_header(mut reply: HttpResponse, name: &str, value: &str) -> HttpResponse {
    let name = HeaderName::try_from(name).expect("a fault's header name is valid");
    let value = HeaderValue::try_from(value).expect("a fault's header value is valid");
    reply.headers_mut().append(name, value);
    reply
}

pub(crate) fn json(status: u16, body: &Value) -> HttpResponse {
    typed(status, "application/json", body.to_string())
}

pub(crate) fn page(status: u16, title: &str, text: &str) -> HttpResponse {
    let html = format!("<!doctype html><title>{title}</title><h1>{title}</h1><p>{text}</p>\n");
    typed(status, "text/html; charset=utf-8", html)
}

/// An error whose real code nobody has recorded.
pub(crate) fn invented(status: u16, code: &str, message: &str) -> HttpResponse {
    error(status, &format!("simulator.invented.{code}"), message)
}

pub(crate) fn not_found() -> HttpResponse {
    invented(404, "not.found", "No such resource.")
}

pub(crate) fn forbidden() -> HttpResponse {
    invented(403, "forbidden", "You do not have permission to do this.")
}

/// The code and text were reported from a real server; the status is a guess.
pub(crate) fn no_token() -> HttpResponse {
    error(
        401,
        "UM1117",
        "Access token expected in the 'X-Authorization' header",
    )
}

/// The code and text were reported from a real server.
pub(crate) fn server_error() -> HttpResponse {
    error(
        500,
        "generic.server.exception",
        "An unexpected problem occurred",
    )
}

fn error(status: u16, code: &str, message: &str) -> HttpResponse {
    json(
        status,
        &json!({"code": code, "details": null, "message": message}),
    )
}
