//! The private socket between commands and the keeper, and the locks that keep to one keeper.
//!
//! A connection carries one request and its replies. On Unix it is a socket in a folder closed to
//! other users, and both ends compare user ids. On Windows it is a named pipe that only its owner
//! may open, and the caller checks that owner before it sends anything.

mod caller;
mod frame;
mod listener;
mod locks;

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod os;

pub use caller::{Connection, ask, ask_as, is_listening, relay_for_browser};
pub use frame::MAX_REQUEST;
pub use listener::{Listener, Responder};
pub use locks::{Ownership, StartTurn};
