//! The window that shows Control Room's own sign-in page.
//!
//! It runs in a process of its own, which has no keeper and none of our commands. So a page can
//! reach nothing, is destroyed with no chance to sign out, and leaves no memory behind.

mod messages;
mod process;
mod title;
mod window;

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod engine;

pub use process::{ARGUMENT, Opener};
pub use window::run;
