//! The gateway as the real keeper runs it.

mod guard;
mod jobs;
mod keys;
mod log;
mod real_clients;
#[cfg(target_os = "linux")]
mod restarts;
mod rig;
mod sharing;
mod trouble;
