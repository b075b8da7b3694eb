//! A whole reply, and what it means when it is not the one hoped for.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use http::header::{DATE, HeaderMap, LOCATION, RETRY_AFTER};
use roomkey_protocol::internal::{Api, Code, Delivery, Failure, Secret, UnixMs};
use url::Url;

use crate::internal::{Fault, Grant, Outage};
use crate::token;
use crate::wire::{Object, read_user};

/// The largest reply to a sign-in, refresh or check, in bytes: room for over 100,000 permissions.
pub const REPLY_LIMIT: usize = 16 << 20;

const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(3600);

/// Control Room's code for a route that wants a token and got none.
const TOKEN_EXPECTED: &str = "um1117";

pub(crate) struct ServerReply {
    pub server: Url,
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl ServerReply {
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn json(&self) -> Option<Object<'_>> {
        Object::parse(self.content())
    }

    fn content(&self) -> &str {
        self.body.trim_start_matches('\u{feff}').trim()
    }

    pub fn is_page(&self) -> bool {
        self.content().starts_with('<')
    }

    /// The code and message of Control Room's own error, in lower case. To be searched, never shown.
    pub fn complaint(&self) -> Option<String> {
        let error = self.json()?;
        let code: String = error.get("code")?;
        let message = error.text("message").unwrap_or_default();
        (error.has("message") || error.has("details"))
            .then(|| format!("{code} {message}").to_lowercase())
    }

    /// The server has no such route, so it did not look at what was sent. A server that guards
    /// unknown paths asks for a token instead of answering 404.
    pub fn route_is_absent(&self) -> bool {
        matches!(self.status, 404 | 405) || self.asks_for_token()
    }

    pub fn asks_for_token(&self) -> bool {
        self.status < 500
            && self
                .complaint()
                .is_some_and(|c| c.starts_with(TOKEN_EXPECTED))
    }

    pub fn refuses_token(&self) -> bool {
        self.status == 401 && self.complaint().is_some() && !self.route_is_absent()
    }

    /// A 401 that is neither Control Room's JSON error nor a web page. Some of Control Room's own
    /// 401s have no body, and those of a VPN or another product look the same.
    pub fn is_unsigned_401(&self) -> bool {
        self.status == 401 && self.complaint().is_none() && !self.is_page()
    }

    pub fn server_time(&self) -> Option<UnixMs> {
        let since_1970 = self.date()?.duration_since(UNIX_EPOCH).ok()?;
        since_1970.as_millis().try_into().ok()
    }

    fn date(&self) -> Option<SystemTime> {
        httpdate::parse_http_date(self.headers.get(DATE)?.to_str().ok()?).ok()
    }

    fn retry_after(&self) -> Option<Duration> {
        let text = self.headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
        let wait = text.parse().map(Duration::from_secs).ok().or_else(|| {
            // Counted on the server's clock, as ours may be hours off.
            let now = self.date().unwrap_or_else(SystemTime::now);
            httpdate::parse_http_date(text)
                .ok()?
                .duration_since(now)
                .ok()
        })?;
        Some(wait.min(LONGEST_RETRY_AFTER))
    }

    /// With `partial`, the user's record is taken even when parts of it are missing, since the user
    /// may not be the one known before.
    pub fn grant(&self, api: Api, partial: bool) -> Option<Grant> {
        let reply = self.is_success().then(|| self.json()).flatten()?;
        let token = Secret::new(reply.get::<String>("token")?);
        if !token::fits_a_header(token.expose()) {
            return None;
        }
        let ttl = reply
            .text("ttlSeconds")
            .and_then(|ttl| ttl.trim().parse().ok());
        let server_time = self.server_time();
        Some(Grant {
            lifetime: token::lifetime(&token, ttl, server_time),
            token,
            server_time,
            api,
            access: reply
                .object("user")
                .map(|user| read_user(&user, &reply))
                .filter(|reported| partial || reported.complete)
                .map(|reported| reported.access),
        })
    }

    /// This reply as an outage, once it is known to be neither a success nor a refusal.
    pub fn outage(&self) -> Outage {
        let (name, status) = (self.server.authority(), self.status);
        let own = self.complaint().is_some();
        let server_error = |cause: String| {
            let next = "Try again later. If it lasts, tell the Control Room's administrator.";
            Failure::new(Code::ServerError, cause, next)
        };
        let (failure, delivery) = match status {
            300..400 => (self.redirect(), Delivery::NotActedOn),
            429 => (
                Failure::new(
                    Code::RateLimited,
                    format!("{name} is limiting requests (HTTP 429)."),
                    "Wait a little, then try again.",
                ),
                Delivery::NotActedOn,
            ),
            503 => (
                server_error(format!("{name} is unavailable (HTTP 503).")),
                Delivery::NotActedOn,
            ),
            500 if own => (
                server_error(format!("{name} had an internal error (HTTP 500).")),
                Delivery::Errored,
            ),
            500.. => (
                server_error(format!(
                    "{name}, or a proxy in front of it, failed (HTTP {status})."
                )),
                Delivery::Unknown,
            ),
            400..500 if own && !self.route_is_absent() => (
                server_error(format!("{name} turned the request down (HTTP {status}).")),
                Delivery::NotActedOn,
            ),
            // Garbled JSON may be all that is left of a real reply.
            200..300 if self.content().starts_with('{') => (self.stranger(), Delivery::Unknown),
            _ => (self.stranger(), Delivery::NotActedOn),
        };
        Outage {
            failure,
            retry_after: self.retry_after(),
            delivery,
        }
    }

    fn stranger(&self) -> Failure {
        let (name, status) = (self.server.authority(), self.status);
        let with = if self.is_page() { "a web page, " } else { "" };
        Failure::new(
            Code::NotControlRoom,
            format!("{name} answered, but not as a Control Room does ({with}HTTP {status})."),
            "Check the address. If it is right, a VPN, proxy or Wi-Fi sign-in page is in the way: open the address in a browser.",
        )
    }

    fn redirect(&self) -> Failure {
        let location = self
            .headers
            .get(LOCATION)
            .and_then(|value| value.to_str().ok());
        // Only the origin is told: the rest can hold our own query, and so a token.
        let target = location
            .and_then(|location| self.server.join(location).ok())
            .map(|url| url.origin())
            .filter(|origin| origin.is_tuple() && *origin != self.server.origin())
            .map(|origin| origin.ascii_serialization())
            .filter(|origin| origin.len() <= 100);
        Failure::new(
            Code::Redirect,
            format!(
                "{} redirects to {}, and Roomkey never follows a redirect with a secret.",
                self.server.authority(),
                target.as_deref().unwrap_or("another page"),
            ),
            "If the Control Room has moved, use its new address. If that is a VPN or Wi-Fi sign-in page, sign in there first.",
        )
    }
}

pub(crate) fn token_refused() -> Fault {
    Fault::Refused(Failure::new(
        Code::Expired,
        "Control Room does not accept the token: it has expired, or its session was ended.",
        "Sign in again.",
    ))
}
