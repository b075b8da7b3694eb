//! One session for a real browser and Roomkey, on a server that allows one and whose refresh kills
//! the old token.
#![cfg(target_os = "linux")]

mod chromium_only;
mod host;
mod installing;
mod rig;
mod sharing;
mod strangers;
