//! Builds the programs and starts one.

use std::ffi::OsString;

use anyhow::{Result, ensure};

use crate::setup::{self, BUILD, DESKTOP};
use crate::shell::{Run, WORKSPACE, built, cargo, command};

/// Optimised, because this is how most people first run Roomkey, and some keep it so.
pub fn build_release() -> Result<()> {
    setup::system(&[BUILD])?;
    cargo(&format!(
        "build --release {WORKSPACE} --bin roomkey --bin roomkey-tray"
    ))
    .run()
}

pub fn tray(arguments: &[OsString]) -> Result<()> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    ensure!(
        !cfg!(target_os = "linux") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"),
        "the app needs a desktop, and neither DISPLAY nor WAYLAND_DISPLAY is set. \
         Without one, build the command line: cargo build --release -p roomkey"
    );
    build_release()?;
    eprintln!(
        "The command line is {}",
        built("release", "roomkey").display()
    );
    command(built("release", "roomkey-tray"), "")
        .args(arguments)
        .run()
}

pub fn screenshots() -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "screenshots are taken on Linux");
    setup::system(&[BUILD, DESKTOP])?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    command(built("debug", "screenshots"), "").run()
}
