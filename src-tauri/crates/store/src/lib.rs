//! What Roomkey keeps: `config.toml`, state files and keyring entries.
//!
//! Every format here is described in docs/reference/configuration.md, and later releases must open it.

mod compat;
mod config;
mod day;
mod files;
mod lines;
mod names;
mod state;
mod text;
mod vault;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::config::{Config, ConfigFile, Edit};
    pub use crate::day::read_day;
    pub use crate::lines::LineFile;
    pub use crate::names::{check_profile_name, new_profile_id};
    pub use crate::state::StateFiles;
    pub use crate::text::decode_text;
    pub use crate::vault::{Trouble, Vault};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{Trouble, Vault, new_profile_id, read_day};
// A trait stays out of `internal`, or cargo-semver-checks takes it for sealed.
pub use vault::Keyring;
