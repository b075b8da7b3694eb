//! Puts the browser extension where a user can load it, and tells their browsers of its host.

mod files;
mod installation;

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

pub use files::{Family, is_host_call, store_files};
pub use installation::{findings, folders, install, remove};
