//! What Roomkey keeps: `config.toml`, state files and keyring entries.
//!
//! Every format here is described in docs/configuration.md, and later releases must open it.

mod config;
mod day;
mod files;
mod names;
mod state;
mod text;
mod vault;

pub use config::{Config, ConfigFile};
pub use day::read_day;
pub use names::{check_profile_name, new_profile_id};
pub use state::StateFiles;
pub use text::decode_text;
pub use vault::{Keyring, Trouble, Vault};
