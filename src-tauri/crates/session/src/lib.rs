//! Every decision about a token or a secret: when to refresh, what to promise, and whether a
//! secret is sent, kept or erased.
//!
//! There is no I/O here. Events and the time go in; effects and the next deadline come out.
//! `Accounts` is the whole, and `Session` the part that one profile has to itself.
//! `docs/reference/sessions.md` states the rules in words.

mod accounts;
mod backoff;
mod callers;
mod compat;
mod event;
mod flights;
mod guard;
mod news;
mod page;
mod promises;
mod record;
mod rulings;
mod schedule;
mod session;
mod sharing;
mod sign_in;
mod situation;
mod standing;
mod time;
mod token;
mod view;
mod words;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::accounts::*;
    pub use crate::callers::COPY_PATIENCE;
    pub use crate::event::{Attempt, Call, News, Ticket, Want};
    pub use crate::guard::Use;
    pub use crate::page::{PAGE_LIMIT, PageWatch};
    pub use crate::schedule::GATEWAY_HOLD;
    pub use crate::time::{Life, Millis, Now};
    pub use crate::view::View;
    pub use crate::words::signed_out;
}

pub use accounts::{
    AccountsFile, FAILED_SECRETS, Granted, KeyringSecrets, OpenPage, SessionFile, Whose,
};
#[allow(deprecated)]
pub use compat::*;
pub use event::{Attempt, Call, Policy, Promise, Ticket, Want};
pub use page::PAGE_LIMIT;
pub use record::Record;
pub use schedule::GATEWAY_HOLD;
pub use sharing::PAGE_GRACE;
pub use standing::STRIKE_LIMIT;
pub use time::{Life, Millis, Now};
