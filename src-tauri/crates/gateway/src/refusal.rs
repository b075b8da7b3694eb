//! The gateway's own errors, in Control Room's JSON shape so that clients show them.

use std::borrow::Cow;
use std::time::Duration;

use http::StatusCode;
use roomkey_control_room::internal::Call;
use roomkey_protocol::internal::{Code, Failure};
use roomkey_protocol::words::{command_line, span};
use serde_json::json;

use crate::body::{self, ClientResponse};
use crate::session::{Ending, Stop};

#[derive(PartialEq, Eq)]
pub(crate) struct Refusal {
    status: u16,
    /// Follows `roomkey.` in the reply.
    code: &'static str,
    message: Cow<'static, str>,
}

const fn fixed(status: u16, code: &'static str, message: &'static str) -> Refusal {
    Refusal {
        status,
        code,
        message: Cow::Borrowed(message),
    }
}

impl Refusal {
    pub const NOT_A_PROXY: Self = fixed(
        400,
        "target",
        "The Roomkey gateway is not a proxy. Use its address in place of the Control Room's.",
    );
    pub const FOREIGN_HOST: Self = fixed(
        403,
        "host",
        "The Host header is not the Roomkey gateway's. Call it as 127.0.0.1 or localhost, with its port.",
    );
    pub const ORIGIN: Self = fixed(
        403,
        "origin",
        "The Roomkey gateway does not serve web pages. Send the request without an Origin header.",
    );
    pub const METHOD: Self = fixed(
        405,
        "method",
        "The Roomkey gateway does not take this method here. Sign-in, refresh and logout are POST; TRACE and unusual methods are never forwarded.",
    );
    pub const CODING: Self = fixed(
        501,
        "coding",
        "The Roomkey gateway takes no Transfer-Encoding but chunked. Use Content-Encoding to compress.",
    );
    pub const NO_KEY: Self = fixed(
        401,
        "key.missing",
        "Send the Roomkey gateway's key as X-Authorization or as a Bearer token. `roomkey gateway` prints it.",
    );
    pub const WRONG_KEY: Self = fixed(
        401,
        "key.wrong",
        "The Roomkey gateway does not know this key or token. It is mistyped, or was replaced, removed, or ended with its job; `roomkey key list` says if the keys cannot be read. Ask the user, who gets a key from `roomkey key add` or `roomkey gateway`.",
    );
    pub const LOCAL_TOKEN_ENDED: Self = fixed(
        401,
        "token.ended",
        "This local token has expired or was logged out. Sign in to the Roomkey gateway again, or send its key in place of a token.",
    );
    pub const KEY_EXPIRED: Self = fixed(
        401,
        "key.expired",
        "This key of the Roomkey gateway has expired. Ask the user for a new one, from `roomkey key add`.",
    );
    pub const KEY_IN_BODY: Self = fixed(
        400,
        "key.in.body",
        "A Roomkey key or local token is in the body, so the call was not sent. It would reach the server, and from a deploy's callbackInfo the callback's host too, where it cannot work. Take it out.",
    );
    pub const KEY_IN_URL: Self = fixed(
        400,
        "key.in.url",
        "The Roomkey gateway's key or a local token is in the URL, and would reach the server. Send it only as a header.",
    );
    pub const WRONG_SIGN_IN: Self = fixed(
        401,
        "key.wrong",
        "Sign in to the Roomkey gateway with its key as the password or API key, not with your own. If that key has ended, ask the user, who gets one from `roomkey key add` or `roomkey gateway`.",
    );
    pub const MALFORMED_SIGN_IN: Self = fixed(
        400,
        "signin.malformed",
        "Send a JSON body with the Roomkey gateway's key as \"password\" or \"apiKey\".",
    );
    pub const UNREADABLE_BODY: Self = fixed(
        400,
        "signin.malformed",
        "The body is malformed: it is neither a JSON object nor a form, so no key in it was looked at. Check its quotes and commas; Windows PowerShell strips double quotes from a program's arguments.",
    );
    pub const SIGN_IN_TOO_LARGE: Self = fixed(
        413,
        "signin.size",
        "The body of an authentication request must arrive whole, and be at most 64 KB.",
    );
    pub const OTHER_AUTHENTICATION: Self = fixed(
        403,
        "authentication",
        "The Roomkey gateway answers sign-in, refresh, validate and logout itself. It forwards no other path that a server could read as an authentication route.",
    );
    pub const BROKEN_UPLOAD: Self = fixed(
        400,
        "body",
        "The request's body was malformed or ended early. The server may have seen part of it.",
    );
    pub const UNUSABLE_TOKEN: Self = fixed(
        401,
        "session.signin",
        "The session's token cannot be sent in a header. Open Roomkey and sign in again, or run `roomkey login`.",
    );
    pub const DROPPED: Self = fixed(
        502,
        "server.dropped",
        "The connection to Control Room ended before a reply came. The request may have taken effect, so Roomkey did not send it again. Check before you repeat it.",
    );

    fn worded(status: u16, code: &'static str, message: String) -> Self {
        Self {
            status,
            code,
            message: message.into(),
        }
    }

    pub fn busy(limit: usize) -> Self {
        let message = format!(
            "The Roomkey gateway already has {limit} connections, its limit. Close some and try again."
        );
        Self::worded(503, "busy", message)
    }

    pub fn stalled(limit: Duration) -> Self {
        let message = format!(
            "Nothing moved for {}. The request may have taken effect, so Roomkey did not send it again. Check before you repeat it.",
            span(limit.as_millis() as i64)
        );
        Self::worded(504, "server.timeout", message)
    }

    /// The keeper has no token to lend.
    pub fn no_session(failure: Failure, profile: Option<String>) -> Self {
        let (status, code, command) = match failure.code {
            Code::Paused => (401, "session.paused", "resume"),
            code if code.exit_code() == Code::SignedOut.exit_code() => {
                (401, "session.signin", "login")
            }
            _ => (503, "session.unavailable", "doctor"),
        };
        let command = command_line(command, profile.as_deref());
        let message =
            format!("Roomkey has no live session. {failure} (Open Roomkey, or run `{command}`.)");
        Self::worded(status, code, message)
    }

    pub fn not_admitted(failure: Failure) -> Self {
        let (status, code) = match failure.code {
            Code::Guarded => (403, "guard"),
            Code::ReadOnly => (403, "read.only"),
            _ => (503, "log"),
        };
        Self::worded(status, code, failure.to_string())
    }

    pub fn unreachable(failure: Failure) -> Self {
        let status = if failure.code == Code::Timeout {
            504
        } else {
            502
        };
        let message = format!("Roomkey cannot reach Control Room, and sent it nothing. {failure}");
        Self::worded(status, "server.unreachable", message)
    }

    /// In place of a load balancer's or a VPN's page, which a client could not read.
    pub fn stranger(status: StatusCode, only_reads: bool) -> Self {
        let (own_status, code, advice) = match status.as_u16() {
            401 => (
                502,
                "server.intercepted",
                "A VPN or proxy wants a sign-in: open the Control Room in a browser.",
            ),
            // The balancer may have passed the call on, and then lost patience or the connection.
            other @ (502 | 504) if !only_reads => (other, "server.down", Call::MAY_HAVE_ACTED),
            other => (
                other,
                "server.down",
                "It seems to be down. Try again later, or run `roomkey doctor`.",
            ),
        };
        let message = format!(
            "Something in front of Control Room answered in its place (HTTP {}). {advice}",
            status.as_u16()
        );
        Self::worded(own_status, code, message)
    }

    /// What the log is to say of a call that ended so. `was_admitted` says that it passed the guard.
    pub fn ending(&self, was_admitted: bool) -> Option<Ending> {
        let stop = match self.code {
            "key.in.body" | "key.in.url" => Stop::KeyInCall,
            "key.wrong" | "key.expired" => Stop::BadKey,
            _ if !was_admitted => return None,
            "server.unreachable" | "session.paused" | "session.signin" | "session.unavailable" => {
                Stop::NoWay
            }
            _ => return Some(Ending::Unanswered),
        };
        Some(Ending::Stopped(self.status, stop))
    }

    pub fn into_reply(self) -> ClientResponse {
        let error = json!({
            "code": format!("roomkey.{}", self.code),
            "details": null,
            "message": self.message,
        });
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::BAD_GATEWAY);
        body::json(status, &error)
    }
}
