//! A laptop, a network and a Control Room on a fake clock, with a referee that knows the truth.
//!
//! The tests script it or run it from seeds; the benchmark runs it for thousands of days.

mod browser;
mod callers;
mod compat;
mod event;
mod keyring;
mod laptop;
mod network;
mod referee;
mod scenario;
mod server;
mod user;
mod world;

/// What the tests run on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::browser::Browsing;
    pub use crate::callers::Answer;
    pub use crate::event::{Event, Incident};
    pub use crate::network::{Obstruction, Outage};
    pub use crate::referee::{Lapse, Tally, Violation};
    pub use crate::scenario::{Weather, run, run_with_browser};
    pub use crate::server::{FailedSignIn, OldToken, SecondSignIn, Switches};
    pub use crate::world::World;
    pub use crate::{DAY, HOUR, MINUTE, SECOND};
}

pub use browser::Browsing;
#[allow(deprecated)]
pub use compat::*;
pub use event::{Event, Incident};
pub use network::{Obstruction, Outage};
pub use referee::{Lapse, Tally, Violation};
pub use scenario::{Weather, run, run_with_browser};
pub use server::{FailedSignIn, OldToken, SecondSignIn, Switches};

pub const SECOND: i64 = 1_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
