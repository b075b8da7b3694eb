//! A laptop, a network and a Control Room on a fake clock, with a referee that knows the truth.
//!
//! The tests script it or run it from seeds; the benchmark runs it for thousands of days.

mod browser;
mod callers;
mod event;
mod laptop;
mod network;
mod referee;
mod scenario;
mod server;
mod user;
mod world;

pub use browser::Browsing;
pub use callers::Answer;
pub use event::{Event, Incident};
pub use network::{Obstruction, Outage};
pub use referee::{Lapse, Tally, Violation};
pub use scenario::{Weather, run, run_with_browser};
pub use server::{FailedSignIn, OldToken, SecondSignIn, Switches};
pub use world::World;

pub const SECOND: i64 = 1_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
