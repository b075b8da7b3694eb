//! Asks whether a session still stands.
//!
//! The documented call puts the token in a URL, where server and proxy logs keep it. So routes that
//! need only the header come first, though no server is confirmed to have them.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use roomkey_protocol::{Access, Secret};
use tokio::time::Instant;

use crate::client::Request;
use crate::reply::token_refused;
use crate::wire::{Object, read_user};
use crate::{Client, Fault, Standing};

const HEADER_ONLY: [&str; 3] = [
    "/v2/usermanagement/users/self",
    "/v1/usermanagement/users/self",
    "/v2/settings/version/details",
];

/// In `Client::probe`, beside the index of the route in use: it has accepted a token before.
const PROVEN: u8 = 0x80;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

impl Client {
    pub async fn check(&self, token: &Secret, timeout: Duration) -> Result<Standing, Fault> {
        let deadline = Instant::now() + timeout;
        let known = self.probe.load(Relaxed);
        let mut index = known & !PROVEN;
        let mut worth_remembering = true;
        while let Some(path) = HEADER_ONLY.get(usize::from(index)) {
            let reply = self
                .exchange(Request::get(path, Some(token)), deadline)
                .await?;
            if let Some(answer) = reply
                .json()
                .filter(|answer| reply.is_success() && is_genuine(answer))
            {
                if worth_remembering {
                    self.probe.store(index | PROVEN, Relaxed);
                }
                return Ok(Standing {
                    server_time: reply.server_time(),
                    access: complete_access(&answer),
                });
            }
            let proven = known == index | PROVEN;
            let withheld = reply.route_is_absent() || (reply.status == 403 && !reply.is_page());
            if proven && !withheld {
                return Err(reply.token_fault());
            }
            if matches!(reply.status, 429 | 502..) {
                return Err(reply.outage().into());
            }
            // A server's error may pass, and must not put us off a better route for good.
            worth_remembering &= reply.status < 500;
            index += 1;
            if reply.status == 401 {
                // Either the token is dead or the route is closed to it; validate knows which.
                break;
            }
        }
        let standing = self.validate(token, deadline).await?;
        // Only now is it certain that Control Room itself turned those routes down.
        if worth_remembering {
            self.probe.store(index, Relaxed);
        }
        Ok(standing)
    }

    /// For a server that has been upgraded.
    pub(crate) fn forget_check_routes(&self) {
        self.probe.store(0, Relaxed);
    }

    async fn validate(&self, token: &Secret, deadline: Instant) -> Result<Standing, Fault> {
        let query = utf8_percent_encode(token.expose(), RESERVED);
        let target = Secret::new(format!("/v1/authentication/token?token={query}"));
        let request = Request::get(target.expose(), Some(token));
        let reply = self.exchange(request, deadline).await?;
        let verdict = reply.json().and_then(|answer| answer.flag("valid"));
        match verdict.filter(|_| reply.is_success() || reply.status == 401) {
            Some(true) => Ok(Standing {
                server_time: reply.server_time(),
                access: None,
            }),
            Some(false) => Err(token_refused()),
            None => {
                if reply.route_is_absent() {
                    self.forget_check_routes();
                }
                Err(reply.token_fault())
            }
        }
    }
}

fn is_genuine(answer: &Object) -> bool {
    ["username", "versionNumber", "buildNumber"]
        .iter()
        .any(|field| answer.has(field))
}

/// A user record with empty or missing lists says nothing of what the user holds.
fn complete_access(user: &Object) -> Option<Access> {
    let reported = read_user(user, &Object::default());
    let comparable = reported.complete
        && !reported.access.permissions.is_empty()
        && user.has("licenseFeatures")
        && user.has("multipleLoginAllowed");
    comparable.then_some(reported.access)
}
