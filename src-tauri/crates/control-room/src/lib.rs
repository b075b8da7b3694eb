//! The Control Room client. Every reply becomes a typed outcome that tells the server's own
//! refusal from an outage, and no error or log line holds a secret or the server's text.

mod bots;
mod call;
mod check;
mod client;
mod doctor;
mod input;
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

pub use call::{Call, is_api_method, only_reads};
pub use client::Client;
pub use input::{clean_address, clean_code, clean_connection, clean_secret, clean_user};
pub use link::{Channel, Link, Stream};
pub use list::ListPage;
pub use outcome::{Fault, Grant, Outage, Standing};
pub use path::{AuthenticationRoute, authentication_route};
pub use reply::REPLY_LIMIT;
pub use roomkey_protocol::Credentials;
pub use sign_in::refuses_several_sessions;
pub use token::{claims, issue_and_expiry, user_id};
