//! `cargo xtask test-upgrade`: the previous release's packages, and then today's over them.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::installed::require_no_package;
use crate::package::{deb, windows};
use crate::released::LAST_RELEASE;
use crate::setup::{self, DESKTOP, WINE};
use crate::shell::{Run, WORKSPACE, as_root, cargo, command, empty_folder, run_all, target};

pub fn test() -> Result<()> {
    require_no_package()?;
    setup::system(&[DESKTOP, WINE])?;
    let previous = previous_packages()?;
    let old = |ending: &str| {
        let file = previous
            .iter()
            .find(|file| file.to_string_lossy().ends_with(ending));
        file.with_context(|| format!("the previous release made no {ending}"))
    };
    let folder = target("stage/upgrade");
    empty_folder(&folder)?;
    let mut tests = cargo(&format!(
        "test {WORKSPACE} --no-fail-fast --test tray --test wine -- --ignored upgrade::"
    ));
    tests
        .env("ROOMKEY_PREVIOUS_DEB", old(".deb")?)
        .env("ROOMKEY_PREVIOUS_INSTALLER", old("setup.exe")?)
        .env("ROOMKEY_DEB", deb::make(&folder)?)
        .env(
            "ROOMKEY_WINDOWS_INSTALLER",
            windows::make(&folder)?.installer,
        );
    run_all([tests.run(), as_root("dpkg", "--purge roomkey")?.run()])
}

/// Made once, by that release's own xtask. They are not optimised, which halves the wait.
fn previous_packages() -> Result<Vec<PathBuf>> {
    let source = target("previous").join(LAST_RELEASE);
    let dist = source.join("target/dist");
    if !dist.join("SHA256SUMS").exists() {
        if !source.exists() {
            command("git", "clone --quiet --no-checkout .")
                .arg(&source)
                .run()?;
        }
        command("git", "checkout --quiet --detach")
            .arg(LAST_RELEASE)
            .current_dir(&source)
            .run()?;
        cargo("run --package xtask -- package")
            .current_dir(&source)
            .env_remove("CARGO_TARGET_DIR")
            .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
            .run()?;
    }
    fs::read_dir(dist)?.map(|file| Ok(file?.path())).collect()
}
