//! The tray app: a thin shell that gives the keeper a tray icon, a window, notifications and a
//! clipboard. It holds no session rules, and everything it shows comes from the keeper's snapshot.

mod actions;
mod autostart;
mod clipboard;
mod commands;
mod compat;
mod demo;
mod desktop;
mod launch;
pub mod menu;
mod navigation;
mod notifications;
mod shell;
mod shortcut;
mod sign_in_page;
mod tasks;
mod tray;
mod window;

#[cfg_attr(target_os = "linux", path = "platform/linux/mod.rs")]
#[cfg_attr(target_os = "macos", path = "platform/macos.rs")]
#[cfg_attr(windows, path = "platform/windows.rs")]
mod platform;

pub use launch::run;

/// Also the name of the start-at-login entry, which the Windows uninstaller removes.
const PRODUCT: &str = "Roomkey";
