//! One request's way through the gateway: refused, answered here, or forwarded.

use std::convert::Infallible;

use http::{Request, Uri};
use hyper::body::Incoming;
use roomkey_control_room::internal::authentication_route;
use roomkey_protocol::internal::{UnixMs, now};

use crate::body::ClientResponse;
use crate::internal::SharedSession;
use crate::refusal::Refusal;
use crate::state::ClientConnection;
use crate::{admission, lock};

impl<S: SharedSession> ClientConnection<'_, S> {
    pub async fn answer(&self, request: Request<Incoming>) -> Result<ClientResponse, Infallible> {
        let call = self.watchdog.open_call();
        let began = now();
        let (method, target) = (request.method().clone(), request.uri().clone());
        let outcome = self
            .watchdog
            .unless_stalled(self.route(request, began))
            .await;
        let mut reply = outcome
            .unwrap_or_else(|| Err(Refusal::stalled(self.state.limits.stalled)))
            .unwrap_or_else(Refusal::into_reply);
        let path = self.path_to_show(&target);
        lock(&self.state.journal).note(began, &method, path, reply.status(), now() - began);
        reply.body_mut().call = Some(call);
        Ok(reply)
    }

    async fn route(
        &self,
        mut request: Request<Incoming>,
        now: UnixMs,
    ) -> Result<ClientResponse, Refusal> {
        admission::check_form(&request, &self.state.port_suffix)?;
        if let Some(route) = authentication_route(request.uri().path()) {
            // Boxed, as its size would otherwise be copied about with every forwarded call.
            return Box::pin(self.authenticate(route, request, now)).await;
        }
        admission::check_and_strip_key(&mut request, &mut lock(&self.state.keys), now)?;
        self.forward(request, now).await
    }

    fn path_to_show<'t>(&self, target: &'t Uri) -> &'t str {
        if lock(&self.state.keys).appear_in(target.path().as_bytes()) {
            "(a path with the key in it)"
        } else {
            target.path()
        }
    }
}
