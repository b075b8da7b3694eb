//! The rules for refreshing, promising and signing in again.
//!
//! There is no I/O here and no secret. Events and the time go in; effects and the next deadline
//! come out. `docs/sessions.md` states the rules for users.

mod callers;
mod event;
mod news;
mod outcome;
mod record;
mod schedule;
mod session;
mod sign_in;
mod time;
mod token;
mod view;
mod words;

pub use event::{Attempt, Call, Effect, News, Outcome, Policy, Promise, Want};
pub use record::Record;
pub use schedule::GATEWAY_HOLD;
pub use session::Session;
pub use sign_in::STRIKE_LIMIT;
pub use time::{Life, Millis, Now};
pub use view::View;
pub use words::signed_out;
