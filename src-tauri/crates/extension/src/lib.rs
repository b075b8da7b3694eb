//! Puts the browser extension where a user can load it, and tells their browsers of its host.

mod compat;
mod files;
mod installation;

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::files::{Family, is_host_call, store_files};
    pub use crate::installation::{findings, folders, install, remove, unregistered};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{Family, findings, folders, is_host_call, store_files};
