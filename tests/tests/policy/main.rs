//! Roomkey and Chromium under an administrator's policies, read from their real places.
//!
//! They need root for an /etc of their own, so they are ignored unless `cargo xtask test-policy`
//! runs them. Policy in the registry is tested in tests/wine.
#![cfg(target_os = "linux")]

#[path = "../window/app.rs"]
#[expect(dead_code)]
mod app;
#[path = "../browser/rig.rs"]
#[expect(dead_code)]
mod desk;

mod etc;
mod extension;
mod keys;
mod window;
