//! The client in the types of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use std::sync::{Arc, atomic::AtomicU64};
use std::time::Duration;

use http::{HeaderMap, Method as HttpMethod};
use reqwest::{Request, Response};
use roomkey_protocol::*;

use crate::internal::{self, Channel, Grant, Standing};

pub fn clean_address(typed: &str, allow_http: bool) -> Result<String, Failure> {
    Ok(internal::clean_address(typed, allow_http)?)
}

pub fn clean_code(typed: &Secret) -> Result<Secret, Failure> {
    Ok(internal::clean_code(typed)?)
}

pub fn clean_connection(typed: &Connection) -> Result<Connection, Failure> {
    Ok(internal::clean_connection(&typed.clone().into())?.into())
}

pub fn clean_secret(method: Method, typed: &Secret) -> Result<Secret, Failure> {
    Ok(internal::clean_secret(method, typed)?)
}

pub fn clean_user(typed: &str) -> Result<String, Failure> {
    Ok(internal::clean_user(typed)?)
}

pub fn refuses_several_sessions(failure: &Failure) -> bool {
    *failure == crate::sign_in::several_sessions_refused().into()
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fault {
    Refused(Failure),
    Outage(Outage),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outage {
    pub failure: Failure,
    pub retry_after: Option<Duration>,
    pub delivery: Delivery,
}

impl From<Outage> for Fault {
    fn from(outage: Outage) -> Self {
        Self::Outage(outage)
    }
}

fn outage(new: internal::Outage) -> Outage {
    Outage {
        failure: new.failure.into(),
        retry_after: new.retry_after,
        delivery: new.delivery,
    }
}

fn fault(new: internal::Fault) -> Fault {
    match new {
        internal::Fault::Refused(failure) => Fault::Refused(failure.into()),
        internal::Fault::Outage(new) => outage(new).into(),
    }
}

pub struct Call(internal::Call);

impl Call {
    pub const MAY_HAVE_ACTED: &str = internal::Call::MAY_HAVE_ACTED;

    pub fn new(method: &str, path: &str) -> Result<Self, Failure> {
        Ok(Self(internal::Call::new(method, path)?))
    }

    delegate::delegate! { to self.0 {
        #[expr(Ok($?))]
        pub fn add_header(&mut self, line: &str) -> Result<(), Failure>;
        pub fn method(&self) -> &HttpMethod;
        pub fn path(&self) -> &str;
        pub fn headers(&self) -> &HeaderMap;
        pub fn only_reads(&self) -> bool;
        pub fn set_body(&mut self, body: Vec<u8>);
        pub fn set_stream(&mut self, attach: impl Fn(Request) -> Option<Request> + Send + Sync + 'static);
        pub fn sent(&self) -> Arc<AtomicU64>;
    } }
}

#[derive(Clone)]
pub struct Client(internal::Client);

impl Client {
    pub fn new(route: &Route) -> Self {
        Self(internal::Client::new(&route.clone().into()))
    }

    pub async fn prove_proxy_password(&self) -> Result<(), Failure> {
        self.settled_route().await.map(drop)
    }

    pub async fn make(&self, call: &Call, token: &Secret) -> Result<Response, Failure> {
        Ok(self.0.make(&call.0, token).await?)
    }

    delegate::delegate! {
        to self.0 {
            pub fn retry_proxy_password(&self);
            pub fn identifiers(&self) -> Identifiers;
            pub async fn diagnose(&self) -> Vec<Finding>;
            pub async fn api_key_expiry(&self, token: &Secret, timeout: Duration) -> Option<String>;
            #[into]
            pub fn no_answer(&self) -> Failure;
            #[expr(Ok($?.into()))]
            pub async fn settled_route(&self) -> Result<Route, Failure>;
            #[expr($.map_err(outage))]
            pub async fn probe(&self, timeout: Duration) -> Result<(), Outage>;
        }
        #[expr(Ok($?))]
        to self.0 {
            pub async fn call(&self, method: &str, path: &str, token: &Secret, body: Option<Vec<u8>>) -> Result<Response, Failure>;
            pub async fn find_bot(&self, token: &Secret, asked: &str, with_runners: bool) -> Result<BotSearch, Failure>;
        }
        #[expr($.map_err(fault))]
        to self.0 {
            pub async fn sign_in(&self, credentials: &Credentials, known: Option<Api>, timeout: Duration) -> Result<Grant, Fault>;
            pub async fn refresh(&self, token: &Secret, known: Option<Api>, timeout: Duration) -> Result<Grant, Fault>;
            pub async fn check(&self, token: &Secret, timeout: Duration) -> Result<Standing, Fault>;
            pub async fn log_out(&self, token: &Secret, timeout: Duration) -> Result<(), Fault>;
        }
    }
}

pub struct Link(internal::Link, Route);

impl Link {
    pub fn new(route: &Route) -> Self {
        Self(internal::Link::new(&route.clone().into()), route.clone())
    }

    pub fn route(&self) -> &Route {
        &self.1
    }

    delegate::delegate! { to self.0 {
        #[into]
        pub fn proxy_refused(&self) -> Failure;
        #[expr(Ok($?))]
        pub async fn dial(&self) -> Result<Channel, Failure>;
        #[expr(Ok($?))]
        pub async fn certificate(&self) -> Result<Option<Vec<u8>>, Failure>;
    } }
}
