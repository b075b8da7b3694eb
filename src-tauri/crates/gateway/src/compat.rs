//! The gateway in the types of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use std::sync::Arc;

use roomkey_protocol::{Access, Failure, GatewayCall, Identifiers, Route, Secret};

use crate::internal::{self, Lease, Limits};

pub trait SharedSession: Send + Sync + 'static {
    fn lease(&self) -> impl Future<Output = Result<Lease, Failure>> + Send;
    fn refused(&self);
    fn access(&self) -> Option<Arc<Access>>;
    fn is_shared(&self) -> bool {
        false
    }
    fn was_replaced(&self, _refused: &Secret) -> impl Future<Output = bool> + Send {
        async { false }
    }
    fn identifiers(&self) -> Option<Identifiers> {
        None
    }
    fn profile(&self) -> Option<String> {
        None
    }
}

struct Adapted<S>(S);

impl<S: SharedSession> internal::SharedSession for Adapted<S> {
    delegate::delegate! { to self.0 {
        #[expr(Ok($?))]
        async fn lease(&self) -> Result<Lease, roomkey_protocol::internal::Failure>;
        fn refused(&self);
        fn access(&self) -> Option<Arc<Access>>;
        fn is_shared(&self) -> bool;
        async fn was_replaced(&self, refused: &Secret) -> bool;
        fn identifiers(&self) -> Option<Identifiers>;
        fn profile(&self) -> Option<String>;
    } }
}

pub struct Gateway(internal::Gateway);

impl Gateway {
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
        let (route, session) = (route.clone().into(), Adapted(session));
        Ok(Self(internal::Gateway::start_with(
            limits, port, key, &route, session,
        )?))
    }

    pub fn set_route(&self, route: &Route) {
        self.0.set_route(&route.clone().into());
    }

    delegate::delegate! { to self.0 {
        pub fn port(&self) -> u16;
        pub fn url(&self) -> String;
        pub fn calls(&self) -> Vec<GatewayCall>;
        pub fn set_key(&self, key: &Secret);
    } }
}
