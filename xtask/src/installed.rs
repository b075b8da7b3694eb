//! Tests of Roomkey as users get it: the .deb, the Windows packages and `cargo install`.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::package::{deb, msi, windows};
use crate::setup::{self, BUILD, DESKTOP, WINE};
use crate::shell::{Run, WORKSPACE, as_root, cargo, command, empty_folder, run_all, target};

/// The module of tests/tests/tray that does the main job from end to end.
const MAIN_JOB: &str = "main_job::";

/// Runs the tests of tests/tests/wine that `filter` picks, on fresh packages.
pub fn under_wine(filter: &str) -> Result<()> {
    setup::system(&[DESKTOP, WINE])?;
    let folder = target("stage/windows-packages");
    empty_folder(&folder)?;
    let packages = windows::make(&folder)?;
    // No release has had an MSI yet, so today's programs stand in for an earlier one.
    let earlier_msi = folder.join("earlier.msi");
    msi::make(&packages.files, "0.0.1", &earlier_msi)?;
    cargo(&format!(
        "test {WORKSPACE} --test wine -- --ignored --test-threads 1 {filter}"
    ))
    .env("ROOMKEY_WINDOWS_INSTALLER", packages.installer)
    .env("ROOMKEY_WINDOWS_MSI", packages.msi)
    .env("ROOMKEY_EARLIER_MSI", earlier_msi)
    .env("ROOMKEY_WINDOWS_ZIP", packages.zip)
    .run()
}

pub fn test_under_wine() -> Result<()> {
    under_wine("--skip proxies:: --skip upgrade::")?;
    eprintln!(
        "Wine cannot show these, so they are untested: the window (it has no WebView2), toasts, dark mode, \
         the pipe's ACL against a second user, and an install by a user without admin rights."
    );
    Ok(())
}

pub fn require_no_package() -> Result<()> {
    ensure!(
        !setup::is_installed("roomkey"),
        "the package roomkey is installed, and this test would remove it; remove it first"
    );
    Ok(())
}

pub fn test_deb() -> Result<()> {
    require_no_package()?;
    let folder = target("stage/deb-package");
    empty_folder(&folder)?;
    let package = deb::make(&folder)?;
    as_root(
        "apt-get",
        "install --yes --no-install-recommends --no-remove",
    )?
    .arg(package)
    .run()?;
    run_all([
        main_job(Path::new("/usr/bin")),
        as_root("dpkg", "--purge roomkey")?.run(),
    ])
}

pub fn test_cargo_install() -> Result<()> {
    setup::system(&[BUILD])?;
    let root = target("stage/cargo-install");
    empty_folder(&root)?;
    let repository = command("git", "rev-parse --show-toplevel").read()?;
    cargo("install --locked roomkey roomkey-tray --git")
        .arg(format!("file://{}", repository.trim()))
        .arg("--root")
        .arg(&root)
        .arg("--target-dir")
        .arg(target("install"))
        .run()?;
    main_job(&root.join("bin"))
}

fn main_job(programs: &Path) -> Result<()> {
    setup::system(&[BUILD, DESKTOP])?;
    setup::ui()?;
    let test = |flags| {
        cargo(&format!(
            "test {WORKSPACE} --test tray -- {MAIN_JOB} {flags}"
        ))
    };
    test("").env("ROOMKEY_BIN_DIR", programs).run()?;
    // A filter that matches nothing passes.
    ensure!(
        test("--list").read()?.contains(MAIN_JOB),
        "tests/tests/tray has no {MAIN_JOB}"
    );
    Ok(())
}
