//! The tray app on GNOME, sway and Plasma, and with their keyrings.
//!
//! These need those desktops, so they are ignored unless `cargo xtask test-desktops` runs them. It
//! also runs tests/wine/desktop.rs.
#![cfg(target_os = "linux")]

#[expect(dead_code, reason = "the rest is for the Xfce desktop")]
#[path = "../tray/app.rs"]
mod app;
mod gnome;
mod main_job;
mod rig;
mod sway;
mod wallets;
