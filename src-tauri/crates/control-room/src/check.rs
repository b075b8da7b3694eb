//! Asks whether a session still stands. Only validate can say: other routes may need no token, or
//! refuse a dead one in words that anything on the way could have sent.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use roomkey_protocol::internal::{Access, Secret, UnixMs};
use tokio::time::Instant;

use crate::internal::{Client, Fault, Standing};
use crate::reply::{ServerReply, token_refused};
use crate::request::Request;
use crate::wire::{Object, read_user};

const VALIDATE: &str = "/v1/authentication/token";
/// The routes that may return the user's own record. No server is confirmed to have either.
const OWN_RECORD: [&str; 2] = [
    "/v2/usermanagement/users/self",
    "/v1/usermanagement/users/self",
];
/// Such a route is given up once it has been refused this often in a row.
const MOST_REFUSALS: u8 = 3;
/// The user's own record is only an extra, so it may not hold up the check's result for long.
const OWN_RECORD_LIMIT: Duration = Duration::from_secs(2);

/// Someone who has asked about their rights waits longer for them.
const ASKED_RECORD_LIMIT: Duration = Duration::from_secs(10);

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

impl Client {
    pub async fn check(&self, token: &Secret, timeout: Duration) -> Result<Standing, Fault> {
        let (client, deadline) = (self.for_errand(), Instant::now() + timeout);
        let server_time = client.validate(token, deadline).await?;
        let deadline = deadline.min(Instant::now() + OWN_RECORD_LIMIT);
        Ok(Standing {
            server_time,
            access: client.own_record(token, deadline).await,
        })
    }

    /// The user's rights at this moment, where the server tells them.
    pub async fn rights_now(&self, token: &Secret) -> Option<Access> {
        self.retry_own_record();
        self.own_record(token, Instant::now() + ASKED_RECORD_LIMIT)
            .await
    }

    /// Gives each route that was given up one more try, since rights and servers change.
    pub(crate) fn retry_own_record(&self) {
        for refusals in &self.learned.record_refusals {
            refusals.fetch_min(MOST_REFUSALS - 1, Relaxed);
        }
    }

    /// The outcome of a call with a token that did not succeed.
    pub(crate) async fn token_fault(
        &self,
        reply: &ServerReply,
        token: &Secret,
        deadline: Instant,
    ) -> Fault {
        let is_dead =
            async || matches!(self.validate(token, deadline).await, Err(Fault::Refused(_)));
        if reply.refuses_token() || (reply.is_unsigned_401() && is_dead().await) {
            token_refused()
        } else {
            reply.outage().into()
        }
    }

    /// Asks whether the token is valid, and returns the server's time. The deprecated form of the
    /// call has the token in its URL, where server and proxy logs keep it. So that form is used
    /// only when the token in the header alone is not called valid, and this server has never
    /// called one valid that way.
    async fn validate(&self, token: &Secret, deadline: Instant) -> Result<Option<UnixMs>, Fault> {
        let proven = &self.learned.validates_by_header;
        let reply = self
            .exchange(Request::get(VALIDATE, Some(token)), deadline)
            .await?;
        let by_header = self.verdict(&reply, deadline).await;
        match by_header {
            Some(true) => {
                proven.store(true, Relaxed);
                return Ok(reply.server_time());
            }
            Some(false) if proven.load(Relaxed) => return Err(token_refused()),
            None if proven.load(Relaxed) || !self.may_want_query(&reply, deadline).await => {
                return Err(reply.outage().into());
            }
            _ => {}
        }

        let query = utf8_percent_encode(token.expose(), RESERVED);
        let target = Secret::new(format!("{VALIDATE}?token={query}"));
        let reply = self
            .exchange(Request::get(target.expose(), Some(token)), deadline)
            .await?;
        let query_is_gone = matches!(reply.status, 400 | 404 | 410) && !reply.is_page();
        match self.verdict(&reply, deadline).await {
            Some(true) => Ok(reply.server_time()),
            Some(false) => Err(token_refused()),
            None if query_is_gone && by_header.is_some() => Err(token_refused()),
            None => Err(reply.outage().into()),
        }
    }

    async fn verdict(&self, reply: &ServerReply, deadline: Instant) -> Option<bool> {
        let said = reply.json().and_then(|answer| answer.flag("valid"));
        if let Some(valid) = said.filter(|_| reply.is_success() || reply.status == 401) {
            return Some(valid);
        }
        let refused = reply.refuses_token()
            || (reply.is_unsigned_401() && self.answers_otherwise(401, deadline).await);
        refused.then_some(false)
    }

    /// Whether `reply` may mean that the server wants the token in the query. What an old server
    /// says when the query is missing is not known, so several errors count.
    async fn may_want_query(&self, reply: &ServerReply, deadline: Instant) -> bool {
        match reply.status {
            400 | 422 => !reply.is_page(),
            404 => reply.complaint().is_some(),
            500 => reply.complaint().is_some() && self.answers_otherwise(500, deadline).await,
            _ => false,
        }
    }

    /// The user's roles and permissions, where the server gives all of them.
    async fn own_record(&self, token: &Secret, deadline: Instant) -> Option<Access> {
        let routes = OWN_RECORD.iter().zip(&self.learned.record_refusals);
        for (path, refusals) in routes.filter(|(_, it)| it.load(Relaxed) < MOST_REFUSALS) {
            let reply = self
                .exchange(Request::get(path, Some(token)), deadline)
                .await
                .ok()?;
            match reply.json().filter(|_| reply.is_success()) {
                Some(user) => {
                    refusals.store(0, Relaxed);
                    let reported = read_user(&user, &Object::default());
                    self.note_identifiers(&user, &user);
                    let is_whole = reported.complete || reported.holds_nothing;
                    return is_whole.then_some(reported.access);
                }
                None if matches!(reply.status, 429 | 500..) => return None,
                None => refusals.fetch_add(1, Relaxed),
            };
        }
        None
    }
}
