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
mod navigation;
mod notifications;
mod shell;
mod shortcut;
mod sign_in_page;
mod tasks;
mod tray;
mod tray_menu;
mod window;

#[cfg_attr(target_os = "linux", path = "platform/linux/mod.rs")]
#[cfg_attr(target_os = "macos", path = "platform/macos.rs")]
#[cfg_attr(windows, path = "platform/windows.rs")]
mod platform;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::tray_menu::{Action, Entry, Icon, TrayView, same_shape};
}

/// The tray as plain data, in the types of 0.2.0.
pub mod menu {
    #[allow(deprecated)]
    pub use crate::compat::*;
    pub use crate::tray_menu::Icon;
}

pub use launch::run;

/// Also the name of the start-at-login entry, which the Windows uninstaller removes.
const PRODUCT: &str = "Roomkey";
