//! The gateway as the real keeper runs it.

#[cfg(target_os = "linux")]
mod restarts;
mod rig;
mod sharing;
mod trouble;
