//! The handle that the keeper holds.

use std::sync::Arc;

use roomkey_protocol::internal::{Failure, GatewayCall, Route, Secret};
use tokio::task::AbortHandle;

use crate::internal::{Limits, SharedSession, ToolKey};
use crate::listener;
use crate::lock;
use crate::pool::Pool;
use crate::port::Port;
use crate::state::State;

/// A gateway that listens. Dropping it closes the port at once, and then its connections.
pub struct Gateway {
    state: Arc<State>,
    port: Arc<Port>,
    task: AbortHandle,
}

impl Gateway {
    /// Listens on 127.0.0.1, on a new port if none is given. Call it inside a tokio runtime.
    pub fn start(
        port: Option<u16>,
        key: &Secret,
        route: &Route,
        session: impl SharedSession,
    ) -> Result<Self, Failure> {
        Self::start_with(Limits::default(), port, key, route, session)
    }

    pub fn start_with(
        limits: Limits,
        port: Option<u16>,
        key: &Secret,
        route: &Route,
        session: impl SharedSession,
    ) -> Result<Self, Failure> {
        let port = Arc::new(Port::open(port)?);
        let state = Arc::new(State::new(port.number, limits, key, route));
        let serving = listener::serve(port.clone(), state.clone(), Arc::new(session));
        let task = tokio::spawn(serving).abort_handle();
        Ok(Self { state, port, task })
    }

    pub fn port(&self) -> u16 {
        self.state.port
    }

    pub fn url(&self) -> String {
        self.state.url()
    }

    /// The most recent calls, newest first.
    pub fn calls(&self) -> Vec<GatewayCall> {
        lock(&self.state.journal).newest_first()
    }

    /// Calls under way finish on the old route.
    pub fn set_route(&self, route: &Route) {
        let mut pool = lock(&self.state.pool);
        if pool.link.route() != route {
            *pool = Pool::new(route);
        }
    }

    /// The old key, and every local token that it has signed, stop working.
    pub fn set_key(&self, key: &Secret) {
        lock(&self.state.keys).set_key(key);
    }

    /// A key that is left out stops working, and so do its local tokens.
    pub fn set_tools(&self, tools: Vec<Arc<ToolKey>>) {
        lock(&self.state.keys).set_tools(tools);
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        self.port.close();
        self.task.abort();
    }
}
