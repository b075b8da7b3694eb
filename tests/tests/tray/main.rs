//! The tray app on a real desktop.
#![cfg(target_os = "linux")]

mod app;
mod clipboard;
mod demo;
mod launching;
mod main_job;
mod menu;
mod missing_parts;
mod notifications;
mod portal_shortcut;
mod rig;
mod settings;
mod upgrade;
mod window;
