//! Rigs for the tests and benchmarks that run the built programs.

#[cfg(target_os = "linux")]
pub mod desktop;
pub mod programs;
pub mod python;
#[cfg(target_os = "linux")]
pub mod webdriver;
