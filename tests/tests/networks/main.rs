//! Roomkey behind a company's proxies.
//!
//! Those that need names of their own need root, and are ignored unless `cargo xtask test-networks`
//! runs them. It also runs tests/wine/proxies.rs.
#![cfg(target_os = "linux")]

mod approval;
mod kerberos;
mod lists;
mod rig;
mod scripts;
mod socks;
mod variables;
