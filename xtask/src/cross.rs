//! Builds for Windows and lints for Windows and macOS, from Linux.
//!
//! A standard library added with `rustup target add` is used if there is one. Otherwise Debian's
//! Rust builds it from source, which needs nothing but Debian's own packages.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::setup::{self, DEBIAN_RUST, WINDOWS_BUILD};
use crate::shell::{Run, cargo, command, target};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Platform {
    Windows,
    Macos,
}

impl Platform {
    pub fn triple(self) -> &'static str {
        match self {
            Self::Windows => "x86_64-pc-windows-gnu",
            Self::Macos => "aarch64-apple-darwin",
        }
    }
}

/// Returns the folder that holds the programs.
pub fn build_windows() -> Result<PathBuf> {
    cross_cargo(Platform::Windows, "build")?
        .args(["--bin", "roomkey", "--bin", "roomkey-tray"])
        .run()?;
    Ok(target("cross")
        .join(Platform::Windows.triple())
        .join("release"))
}

pub fn lint(platform: Platform) -> Result<()> {
    cross_cargo(platform, "clippy")?
        .args(["--all-targets", "--keep-going", "--", "-D", "warnings"])
        .run()
}

/// Always the release profile and one folder, so that lints and builds share their build scripts.
fn cross_cargo(platform: Platform, verb: &str) -> Result<Command> {
    ensure!(
        cfg!(target_os = "linux"),
        "cross-builds start from Linux; here, use `cargo xtask test`"
    );
    let triple = platform.triple();
    let mut cargo = if has_standard_library(triple) {
        cargo(verb)
    } else {
        debian_cargo(verb, triple)?
    };
    cargo
        .args([
            "--locked",
            "--release",
            "--workspace",
            "--target",
            triple,
            "--target-dir",
        ])
        .arg(target("cross"));
    match platform {
        Platform::Windows => setup::system(&[WINDOWS_BUILD])?,
        // A lint links nothing, so C and Objective-C need neither a compiler nor Apple's SDK.
        Platform::Macos => {
            for tool in ["CC", "AR"] {
                cargo.env(format!("{tool}_{}", triple.replace('-', "_")), "true");
            }
        }
    }
    Ok(cargo)
}

fn has_standard_library(triple: &str) -> bool {
    command("rustc", "--print target-libdir --target")
        .arg(triple)
        .read()
        .is_ok_and(|folder| Path::new(folder.trim()).is_dir())
}

fn debian_cargo(verb: &str, triple: &str) -> Result<Command> {
    let advice = format!("run `rustup target add {triple}` and try again");
    ensure!(
        setup::is_installed("rustc-web") || !debian_would_shadow_our_rust(),
        "Debian's Rust would come before yours on PATH; put yours before /usr/bin, or {advice}"
    );
    setup::system(&[DEBIAN_RUST])
        .map_err(|error| error.context(format!("without Debian's Rust, {advice}")))?;
    // Plain `cargo clippy` would find rustup's clippy first.
    let program = if verb == "clippy" {
        "/usr/bin/cargo-clippy"
    } else {
        "/usr/bin/cargo"
    };
    let mut cargo = command(program, &format!("{verb} -Zbuild-std=std,panic_unwind"));
    cargo
        .env("CARGO", "/usr/bin/cargo")
        .env("RUSTC", "/usr/bin/rustc")
        .env("RUSTC_BOOTSTRAP", "1")
        // Clippy would take the standard library from the toolchain that these name.
        .env_remove("RUSTUP_HOME")
        .env_remove("RUSTUP_TOOLCHAIN")
        .env_remove("LD_LIBRARY_PATH");
    Ok(cargo)
}

fn debian_would_shadow_our_rust() -> bool {
    let is_system =
        |folder: &PathBuf| folder == Path::new("/usr/bin") || folder == Path::new("/bin");
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .find(|folder| is_system(folder) || folder.join("cargo").exists())
        .is_some_and(|folder| is_system(&folder))
}
