//! Puts the browser extension where a user can load it, and tells their browsers of its host.

mod browsers;
mod company;
mod compat;
mod files;
mod findings;
mod host;
mod installation;
mod obstacles;

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::company::{Offer, export, offer};
    pub use crate::files::{Family, host_manifest, is_host_call, store_files};
    pub use crate::findings::{browser_policy_findings, findings};
    pub use crate::host::{
        is_managed, register_for_machine, serves_all_users, unregister_for_machine, unregistered,
    };
    pub use crate::installation::{folders, install, remove};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{Family, findings, folders, is_host_call, store_files};
