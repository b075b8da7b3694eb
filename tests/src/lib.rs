//! Rigs that the tests and benchmarks share.

pub mod browser;
#[cfg(target_os = "linux")]
pub mod desktop;
pub mod host;
pub mod http;
#[cfg(unix)]
pub mod manual;
#[cfg(target_os = "linux")]
pub mod network;
#[cfg(unix)]
pub mod office;
pub mod programs;
pub mod python;
pub mod text;
#[cfg(target_os = "linux")]
pub mod tinyproxy;
#[cfg(target_os = "linux")]
pub mod tmux;
#[cfg(target_os = "linux")]
pub mod webdriver;
