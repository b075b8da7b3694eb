//! The Windows packages, installed and used under Wine. Wine is evidence, not Windows.
//!
//! These need a cross-build, so they are ignored unless `cargo xtask test-windows` runs them.
#![cfg(target_os = "linux")]

mod desktop;
mod extension;
mod installer;
mod msi;
mod pe;
mod policy;
mod prefix;
mod proxies;
mod session;
mod upgrade;
