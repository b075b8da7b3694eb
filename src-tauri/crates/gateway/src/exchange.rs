//! One request's way through the gateway: refused, answered here, or forwarded.

use std::convert::Infallible;

use http::uri::PathAndQuery;
use http::{HeaderName, Method, Request, Uri};
use hyper::body::Incoming;
use roomkey_access::internal::kind_of;
use roomkey_control_room::internal::authentication_route;
use roomkey_protocol::internal::{CallKind, UnixMs, now};

use crate::body::ClientResponse;
use crate::internal::{Admission, Ending, SharedSession, Usage};
use crate::keys::Holder;
use crate::refusal::Refusal;
use crate::state::ClientConnection;
use crate::upload::Upload;
use crate::{admission, lock};

impl<S: SharedSession> ClientConnection<'_, S> {
    pub async fn answer(&self, request: Request<Incoming>) -> Result<ClientResponse, Infallible> {
        let call = self.watchdog.open_call();
        let began = now();
        let (method, target) = (request.method().clone(), request.uri().clone());
        let (mut holder, mut admitted) = (None, None);
        let route = self.route(request, began, &mut holder, &mut admitted);
        let outcome = self.watchdog.unless_stalled(route).await;
        let outcome = outcome.unwrap_or_else(|| Err(Refusal::stalled(self.state.limits.stalled)));
        let ending = match &outcome {
            Ok(reply) => admitted.map(|_| Ending::Answered(reply.status().as_u16())),
            Err(refusal) => refusal.ending(admitted.is_some()),
        };
        // A path with a key in it is refused, so that of an admitted call needs no second look.
        let path = admitted.map_or_else(|| self.path_to_show(&target), |_| target.path());
        if let Some(ending) = ending {
            let (kind, admission) = admitted.unwrap_or((CallKind::Unknown, Admission(None)));
            let usage = usage(holder.as_ref(), kind, &method, path, began);
            self.session.note_end(usage, admission, ending);
        }
        let mut reply = outcome.unwrap_or_else(Refusal::into_reply);
        let status = reply.status();
        lock(&self.state.journal).note(began, &method, path, status, now() - began);
        reply.body_mut().call = Some(call);
        Ok(reply)
    }

    async fn route(
        &self,
        mut request: Request<Incoming>,
        now: UnixMs,
        holder: &mut Option<Holder>,
        admitted: &mut Option<(CallKind, Admission)>,
    ) -> Result<ClientResponse, Refusal> {
        admission::check_form(&request, &self.state.port_suffix)?;
        if let Some(route) = authentication_route(request.uri().path()) {
            // Boxed, as its size would otherwise be copied about with every forwarded call.
            return Box::pin(self.authenticate(route, request, now)).await;
        }
        {
            let keys = &mut *lock(&self.state.keys);
            let checked = admission::check_and_strip_key(&mut request, keys, now);
            let owner = || keys.holder_of(admission::offered(request.headers()));
            *holder = checked.as_ref().ok().cloned().or_else(owner);
            checked?;
        }
        let (head, body) = request.into_parts();
        let target = head.uri.path_and_query().map_or("", PathAndQuery::as_str);
        let names = head.headers.keys().map(HeaderName::as_str);
        let kind = kind_of(head.method.as_str(), target, names);
        let usage = usage(holder.as_ref(), kind, &head.method, head.uri.path(), now);

        let mut body = Upload::new(body, self.watchdog.clone());
        if body.may_be_json(&head.headers) {
            let start = body.read_ahead().await;
            if lock(&self.state.keys).appear_in(start.map_err(|_| Refusal::BROKEN_UPLOAD)?) {
                return Err(Refusal::KEY_IN_BODY);
            }
        }
        let admission = match kind {
            CallKind::Read => Admission::default(),
            _ => (Box::pin(self.session.admit(usage)).await).map_err(Refusal::not_admitted)?,
        };
        *admitted = Some((kind, admission));
        self.forward(Request::from_parts(head, body), now).await
    }

    fn path_to_show<'t>(&self, target: &'t Uri) -> &'t str {
        if lock(&self.state.keys).appear_in(target.path().as_bytes()) {
            "(a path with the key in it)"
        } else {
            target.path()
        }
    }
}

fn usage<'a>(
    holder: Option<&'a Holder>,
    kind: CallKind,
    method: &'a Method,
    path: &'a str,
    at: UnixMs,
) -> Usage<'a> {
    let tool = holder.and_then(|it| it.tool.as_deref());
    let unnamed = holder.map_or("an unknown key", |_| "gateway key");
    Usage {
        at,
        who: tool.map_or(unnamed, |it| &it.who),
        read_only: tool.is_some_and(|it| it.read_only),
        kind,
        method: method.as_str(),
        path,
    }
}
