//! The private socket between commands and the keeper, and the locks that keep to one keeper.
//!
//! A connection carries one request and its replies. On Unix it is a socket in a folder closed to
//! other users, and both ends compare user ids. On Windows it is a named pipe that only its owner
//! may open, and the caller checks that owner before it sends anything.

mod caller;
mod compat;
mod frame;
mod listener;
mod locks;

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod os;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::caller::{Connection, ask, ask_and_stay, is_listening, relay_for_browser};
    pub use crate::frame::MAX_REQUEST;
    pub use crate::listener::{Listener, Responder};
    pub use crate::locks::{Ownership, StartTurn};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{Connection, MAX_REQUEST, Ownership, StartTurn, is_listening};
