//! Every decision about a token or a secret: when to refresh, what to promise, and whether a
//! secret is sent, kept or erased.
//!
//! There is no I/O here. Events and the time go in; effects and the next deadline come out.
//! [`Accounts`] is the whole, and [`Session`] the part that one profile has to itself.
//! `docs/sessions.md` states the rules for users.

mod accounts;
mod callers;
mod event;
mod news;
mod outcome;
mod page;
mod promises;
mod record;
mod schedule;
mod session;
mod sharing;
mod sign_in;
mod time;
mod token;
mod view;
mod words;

pub use accounts::{
    Accounts, AccountsFile, Effects, FAILED_SECRETS, Granted, KeyringSecrets, OpenPage, Reply,
    Request, SessionFile, SignInOrder, Status, Whose, account_of,
};
pub use event::{Attempt, Call, Effect, News, Outcome, Policy, Promise, Ticket, Want};
pub use page::{PAGE_LIMIT, PageWatch};
pub use record::Record;
pub use schedule::GATEWAY_HOLD;
pub use session::Session;
pub use sharing::PAGE_GRACE;
pub use sign_in::STRIKE_LIMIT;
pub use time::{Life, Millis, Now};
pub use view::View;
pub use words::signed_out;
