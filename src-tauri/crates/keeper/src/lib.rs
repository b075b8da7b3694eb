//! The one process that owns a user's sessions.
//!
//! It runs on one thread. Each profile has an actor that drives the session rules; the core
//! holds the configuration and routes commands from the window and the socket to the actors.

mod accounts;
mod actor;
mod claim;
mod clock;
mod commands;
mod copy;
mod core;
mod desktop;
mod doctor;
mod edits;
mod gateways;
mod housekeeping;
mod journal;
mod keeper;
mod lender;
mod logging;
mod notices;
mod profiles;
mod reminders;
mod removal;
mod rights;
mod serve;
mod services;
mod sign_in;
mod snapshot;
mod turnstile;

pub use desktop::{Desktop, Notice};
pub use keeper::{Keeper, Options, StartError};
pub use logging::start_logging;
