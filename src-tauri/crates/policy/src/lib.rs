//! Reads what an administrator has set, for Roomkey and for the browsers. Only an administrator can
//! write to the places that are read, and no setting or variable moves them.

mod browsers;
mod in_force;
mod keys;

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

/// A policy's values by their names, in the same form on every system.
type Values = serde_json::Map<String, serde_json::Value>;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::browsers::{BrowserPolicy, browser_policies};
    pub use crate::in_force::{follow, in_force};
    pub use crate::os::{PLACE, command_prompt_is_blocked};
}
