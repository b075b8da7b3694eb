//! One session for a real browser and Roomkey, on a server that allows one and whose refresh kills
//! the old token.
#![cfg(target_os = "linux")]

mod calls;
mod chromium_only;
mod habits;
mod host;
mod installing;
mod parting;
mod rig;
mod sharing;
mod stage;
mod strangers;
