//! The one process that owns a user's sessions.
//!
//! It runs on one thread. Each profile has an actor that drives the session rules; the core
//! holds the configuration and routes commands from the window and the socket to the actors.

mod accounts;
mod actor;
mod clock;
mod commands;
mod copy;
mod core;
mod desktop;
mod doctor;
mod gateways;
mod journal;
mod keeper;
mod logging;
mod notices;
mod profiles;
mod reminders;
mod removal;
mod rights;
mod serve;
mod sign_in;
mod turnstile;

pub use desktop::{Desktop, Notice};
pub use keeper::{Keeper, Options, StartError};
pub use logging::start_logging;
