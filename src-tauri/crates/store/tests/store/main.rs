//! The store, through its public interface.

mod config_editing;
mod config_following;
mod config_reading;
mod fake_keyring;
mod keyring_entries;
mod keyring_troubles;
mod scratch;
mod state_files;
mod typed_text;
