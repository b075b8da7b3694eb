//! The one process that owns a user's sessions. It runs on one thread, and decides nothing about
//! a token or a secret: it carries out what the rules in `roomkey-session` decide.
//!
//! Each layer imports only those above it in this list.
//!
//! - `machine`: the keyring, the state files, the log, the clocks and the desktop.
//! - `sessions`: feeds events to the rules, and carries out their effects.
//! - `profiles`: follows `config.toml`, and runs each profile's gateway.
//! - `commands`: what the window and the command line can ask.
//! - `process`: starting, serving the socket and stopping.

mod commands;
mod compat;
mod machine;
mod process;
mod profiles;
mod sessions;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::machine::desktop::{Desktop, SignInPage};
    pub use crate::machine::logging::start_logging;
    pub use crate::process::{Keeper, Options, StartError};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::start_logging;
// If `internal` had it too, cargo-semver-checks would take the released `Desktop` for sealed.
pub use machine::desktop::Notice;
