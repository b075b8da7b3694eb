//! Builds the programs and starts one.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::setup::{self, BUILD, DESKTOP};
use crate::shell::{Run, WORKSPACE, built, cargo, command};

#[derive(Clone, Copy)]
pub enum Build {
    /// Takes a fraction of the time, which matters most at a first look.
    Debug,
    /// Optimised a little, for real use. Only packages and benchmarks wait for a release build.
    Quick,
    Release,
}

impl Build {
    pub fn programs(self) -> Result<()> {
        setup::system(&[BUILD])?;
        let profile = match self {
            Self::Debug => "dev",
            Self::Quick => "quick",
            Self::Release => "release",
        };
        cargo(&format!(
            "build --profile {profile} {WORKSPACE} --bin roomkey --bin roomkey-tray"
        ))
        .run()
    }

    fn program(self, name: &str) -> PathBuf {
        match self {
            Self::Debug => built("debug", name),
            Self::Quick => built("quick", name),
            Self::Release => built("release", name),
        }
    }
}

pub fn tray(build: Build, arguments: &[OsString]) -> Result<()> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    ensure!(
        !cfg!(target_os = "linux") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"),
        "the app needs a desktop, and neither DISPLAY nor WAYLAND_DISPLAY is set. \
         Without one, build the command line: cargo build --release -p roomkey"
    );
    build.programs()?;
    eprintln!("The command line is {}", build.program("roomkey").display());
    command(build.program("roomkey-tray"), "")
        .args(arguments)
        .run()
}

pub fn screenshots() -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "screenshots are taken on Linux");
    setup::system(&[BUILD, DESKTOP])?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    command(built("debug", "screenshots"), "").run()
}
