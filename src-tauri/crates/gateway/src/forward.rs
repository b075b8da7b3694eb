//! Sends a request on with the real token, and relays the reply. It is sent a second time only if
//! a page in the browser replaced the token under it, and so the server did not act on it.

use std::sync::Arc;

use http::header::{CONTENT_TYPE, HOST, PROXY_AUTHORIZATION, RETRY_AFTER};
use http::{HeaderMap, Request, Response, Uri, Version};
use hyper::body::{Body, Incoming};
use roomkey_control_room::internal::only_reads;
use roomkey_protocol::internal::{Secret, UnixMs};

use crate::body::{ClientResponse, Relay};
use crate::headers::{self, X_AUTHORIZATION};
use crate::internal::{Lease, SharedSession};
use crate::lock;
use crate::mask::RealToken;
use crate::pool::{Connection, Pool};
use crate::refusal::Refusal;
use crate::state::ClientConnection;
use crate::upload::Upload;

impl<S: SharedSession> ClientConnection<'_, S> {
    pub(crate) async fn forward(
        &self,
        mut request: Request<Upload>,
        now: UnixMs,
    ) -> Result<ClientResponse, Refusal> {
        let has_body = !request.body().is_end_stream();
        headers::prepare_request(request.headers_mut(), has_body);
        *request.version_mut() = Version::HTTP_11;
        let only_reads = only_reads(request.method(), request.uri().path());
        let mut again = None;
        if self.session.is_shared() {
            let (head, mut body) = request.into_parts();
            let copy = body.copy().await.map_err(|_| Refusal::BROKEN_UPLOAD)?;
            again = copy.map(|copy| Box::new(Request::from_parts(head.clone(), copy)));
            request = Request::from_parts(head, body);
        }

        let mut spare: Option<(Arc<Pool>, Connection)> = None;
        loop {
            let Lease { token, hold } = self
                .session
                .lease()
                .await
                .map_err(|failure| Refusal::no_session(failure, self.session.profile()))?;
            // Looked up after the lease, so a token never goes to a server the profile has left.
            let pool = lock(&self.state.pool).clone();
            let just_made = spare.take().filter(|(from, _)| Arc::ptr_eq(from, &pool));
            let is_new = just_made.is_some();
            let Some(mut connection) = just_made.map(|(_, made)| made).or_else(|| pool.take(now))
            else {
                // Connecting can be slow, and no refresh should wait for it.
                drop(hold);
                let made = Box::pin(pool.connect())
                    .await
                    .map_err(Refusal::unreachable)?;
                spare = Some((pool, made));
                continue;
            };
            let real = self.real_token(&token)?;
            address(&mut request, &pool, &connection, &real)?;
            match connection.sender.try_send_request(request).await {
                Ok(reply) => {
                    drop(hold);
                    connection.note_reply(now, reply.headers());
                    let is_refused = reply.status() == 401 && !is_type(reply.headers(), "html");
                    match again.take().filter(|_| is_refused) {
                        Some(copy) if Box::pin(self.session.was_replaced(&token)).await => {
                            request = *copy;
                        }
                        Some(_) => return self.relay(reply, pool, connection, real, only_reads),
                        None => {
                            if is_refused {
                                self.session.refused();
                            }
                            return self.relay(reply, pool, connection, real, only_reads);
                        }
                    }
                }
                Err(mut error) => match error.take_message() {
                    // hyper gives a request back only if not a byte of it was written.
                    Some(unsent) if !is_new => request = unsent,
                    _ if error.error().is_user() => return Err(Refusal::BROKEN_UPLOAD),
                    _ => return Err(Refusal::DROPPED),
                },
            }
        }
    }

    fn real_token(&self, token: &Secret) -> Result<Arc<RealToken>, Refusal> {
        let mut current = lock(&self.state.real_token);
        if !current.as_ref().is_some_and(|current| current.is(token)) {
            *current = RealToken::new(token).map(Arc::new);
        }
        current.clone().ok_or(Refusal::UNUSABLE_TOKEN)
    }

    fn relay(
        &self,
        reply: Response<Incoming>,
        pool: Arc<Pool>,
        connection: Connection,
        token: Arc<RealToken>,
        only_reads: bool,
    ) -> Result<ClientResponse, Refusal> {
        let (mut head, source) = reply.into_parts();
        match head.status.as_u16() {
            407 => return Err(Refusal::unreachable(pool.link.proxy_refused())),
            401 if is_type(&head.headers, "html") => {
                return Err(Refusal::stranger(head.status, only_reads));
            }
            502..=504 if !is_type(&head.headers, "json") => {
                let mut reply = Refusal::stranger(head.status, only_reads).into_reply();
                if let Some(wait) = head.headers.remove(RETRY_AFTER) {
                    reply.headers_mut().insert(RETRY_AFTER, wait);
                }
                return Ok(reply);
            }
            201 | 202 | 300..=399 => {
                headers::keep_redirect_here(
                    &mut head.headers,
                    &pool.link.route().url,
                    &self.state.url(),
                );
            }
            _ => {}
        }
        headers::prepare_reply(&mut head.headers, &token);
        head.version = Version::HTTP_11;
        // The server's own reason phrase travels in here.
        head.extensions.clear();
        let relay = Relay {
            source,
            token,
            _connection: pool.lend(connection),
        };
        Ok(Response::from_parts(head, relay.into()))
    }
}

fn is_type(headers: &HeaderMap, kind: &str) -> bool {
    let content_type = headers.get(CONTENT_TYPE).and_then(|it| it.to_str().ok());
    content_type.is_some_and(|text| text.to_ascii_lowercase().contains(kind))
}

/// Sets the request's target and the headers that depend on the connection, replacing any that an
/// earlier attempt set.
fn address(
    request: &mut Request<Upload>,
    pool: &Pool,
    connection: &Connection,
    token: &RealToken,
) -> Result<(), Refusal> {
    if connection.absolute_form || request.uri().scheme().is_some() {
        let origin = if connection.absolute_form {
            &*pool.link.route().url
        } else {
            ""
        };
        let target = request
            .uri()
            .path_and_query()
            .map_or("/", |target| target.as_str());
        let whole = format!("{}{target}", origin.trim_end_matches('/'));
        *request.uri_mut() = Uri::try_from(whole).map_err(|_| Refusal::NOT_A_PROXY)?;
        request.headers_mut().remove(PROXY_AUTHORIZATION);
    }
    let headers = request.headers_mut();
    headers.insert(HOST, pool.host.clone());
    headers.insert(X_AUTHORIZATION, token.header.clone());
    if let Some(authorization) = &connection.proxy_authorization {
        headers.insert(PROXY_AUTHORIZATION, authorization.clone());
    }
    Ok(())
}
