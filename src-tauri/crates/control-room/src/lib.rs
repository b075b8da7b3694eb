//! The Control Room client. Every reply becomes a typed outcome that tells the server's own
//! refusal from an outage, and no error or log line holds a secret or the server's text.

mod bots;
mod call;
mod check;
mod client;
mod compat;
mod doctor;
mod input;
mod kept;
mod key_expiry;
mod link;
mod list;
mod outcome;
mod path;
mod probe;
mod refresh;
mod reply;
mod request;
mod send;
mod sign_in;
mod target;
mod token;
mod wire;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::call::{Call, is_api_method, only_reads};
    pub use crate::client::Client;
    pub use crate::input::{clean_address, clean_code, clean_connection, clean_secret, clean_user};
    pub use crate::link::{Channel, Link, is_plain_pem};
    pub use crate::list::ListPage;
    pub use crate::outcome::{Fault, Grant, Outage, Standing};
    pub use crate::path::{AuthenticationRoute, authentication_route};
    pub use crate::reply::REPLY_LIMIT;
    pub use crate::target::target_on;
    pub use crate::token::{claims, issue_and_expiry, user_id};
    pub use roomkey_protocol::internal::Credentials;
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{
    AuthenticationRoute, Channel, Credentials, Grant, ListPage, REPLY_LIMIT, Standing,
    authentication_route, claims, is_api_method, issue_and_expiry, only_reads, user_id,
};
// A trait stays out of `internal`, or cargo-semver-checks takes it for sealed.
pub use link::Stream;
