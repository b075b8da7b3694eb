//! The tray app on a real desktop.
#![cfg(target_os = "linux")]

mod rig;
