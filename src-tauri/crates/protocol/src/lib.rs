//! What keeper, command line and window say to each other.
//!
//! The window sends a [`Command`] and gets an [`Answer`] or a [`Snapshot`]; neither can hold a
//! secret. The socket carries a [`Request`] and a [`Reply`], which can.

mod access;
mod bot;
mod browser;
mod command;
mod credentials;
mod digest;
mod failure;
mod home;
mod profile;
mod secret;
mod shell;
mod sign_in_page;
mod snapshot;
mod wire;
pub mod words;

pub use access::*;
pub use bot::*;
pub use browser::*;
pub use command::*;
pub use credentials::*;
pub use digest::*;
pub use failure::*;
pub use home::*;
pub use profile::*;
pub use secret::*;
pub use shell::*;
pub use sign_in_page::*;
pub use snapshot::*;
pub use wire::*;

/// A moment on this PC's wall clock, in milliseconds since 1970.
pub type UnixMs = i64;

/// This PC's wall clock. Unlike `Instant`, it counts sleep on every system.
pub fn now() -> UnixMs {
    jiff::Timestamp::now().as_millisecond()
}

/// The release this program belongs to.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
