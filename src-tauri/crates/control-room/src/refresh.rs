//! Renewing a token, and ending its session.

use std::time::Duration;

use roomkey_protocol::internal::{Api, Secret};
use serde_json::json;
use tokio::time::Instant;

use crate::internal::{Client, Fault, Grant};
use crate::request::Request;

impl Client {
    /// Starts with the `known` version, and tries the other when that one is gone.
    pub async fn refresh(
        &self,
        token: &Secret,
        known: Option<Api>,
        timeout: Duration,
    ) -> Result<Grant, Fault> {
        self.renew(token, known, timeout, false).await
    }

    /// With `partial`, the grant includes the user's record even if the reply leaves parts of it
    /// out.
    pub(crate) async fn renew(
        &self,
        token: &Secret,
        known: Option<Api>,
        timeout: Duration,
        partial: bool,
    ) -> Result<Grant, Fault> {
        let deadline = Instant::now() + timeout;
        let (mut api, other) = match known {
            Some(Api::V1) => (Api::V1, Api::V2),
            _ => (Api::V2, Api::V1),
        };
        let mut reply = self.exchange(request(api, token), deadline).await?;
        // An upgraded server may deny v1 to a perfectly good token.
        let denied = api == Api::V1 && matches!(reply.status, 400..=403) && !reply.is_page();
        if denied || reply.route_is_absent() {
            let second = self.exchange(request(other, token), deadline).await?;
            if !second.route_is_absent() {
                (api, reply) = (other, second);
            }
        }
        if reply.is_success() {
            self.retry_own_record();
        }
        match self.grant_in(&reply, api, partial) {
            Some(grant) => Ok(grant),
            None => Err(self.token_fault(&reply, token, deadline).await),
        }
    }

    pub async fn log_out(&self, token: &Secret, timeout: Duration) -> Result<(), Fault> {
        let body = json!({ "token": token.expose() });
        let request = Request::post("/v1/authentication/logout", Some(token), Some(body));
        let deadline = Instant::now() + timeout;
        let reply = self.exchange(request, deadline).await?;
        if reply.is_success() && !reply.is_page() {
            Ok(())
        } else {
            Err(self.token_fault(&reply, token, deadline).await)
        }
    }
}

fn request(api: Api, token: &Secret) -> Request<'_> {
    match api {
        Api::V1 => {
            let body = json!({ "token": token.expose() });
            Request::post("/v1/authentication/token", Some(token), Some(body))
        }
        Api::V2 => Request::post("/v2/authentication/token", Some(token), None),
    }
}
