//! `cargo xtask test`: the quick checks first, then every test.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::setup::{self, BUILD, DESKTOP, TESTS};
use crate::shell::{Run, WORKSPACE, cargo, empty_folder, npm, run_all, target};

pub fn everything() -> Result<()> {
    setup::system(&[BUILD, DESKTOP, TESTS])?;
    setup::ui()?;
    setup::python()?;
    run_all([
        cargo("fmt --all --check").run(),
        npm("run lint").run(),
        npm("run check").run(),
        npm("test").run(),
        extension_is_built(),
        zbus_stays_off_tokio(),
        crate::undo::safeguards_are_found(),
        cargo("clippy --locked --workspace --all-targets --features roomkey-tray/baseline")
            .args(["--keep-going", "--", "-D", "warnings"])
            .run(),
        tests(),
    ])?;
    eprintln!("All checks and tests passed.");
    Ok(())
}

/// Checks that ui/extension/built is up to date. The extension's JavaScript is kept in the
/// repository, so that `roomkey` builds with no Node.js. Compiling it afresh checks its types too.
fn extension_is_built() -> Result<()> {
    let fresh = target("extension");
    empty_folder(&fresh)?;
    npm("run extension -- --outDir").arg(&fresh).run()?;
    for file in fs::read_dir(fresh)? {
        let file = file?;
        let kept = fs::read(Path::new("ui/extension/built").join(file.file_name()));
        ensure!(
            kept.ok() == Some(fs::read(file.path())?),
            "ui/extension/built is out of date; run `npm run extension` in ui"
        );
    }
    Ok(())
}

fn tests() -> Result<()> {
    // `cargo test` builds a program only for its own crate's tests, and ours are in tests/.
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    cargo(&format!("test {WORKSPACE} --no-fail-fast")).run()
}

/// With a tokio feature, zbus's blocking calls panic inside a runtime. Any crate in the tree
/// can turn one on, for either version of zbus.
fn zbus_stays_off_tokio() -> Result<()> {
    let tree = cargo("tree --locked --workspace --target x86_64-unknown-linux-gnu --prefix none")
        .args(["--format", "{p} {f}"])
        .read()?;
    let versions: Vec<&str> = tree
        .lines()
        .filter(|line| line.starts_with("zbus v"))
        .collect();
    ensure!(
        !versions.is_empty(),
        "`cargo tree` lists no zbus, so this check needs updating"
    );
    for version in versions {
        ensure!(
            !version.contains("tokio"),
            "a crate turns on tokio in {version}; `cargo tree -e features -i zbus@VERSION` shows which"
        );
    }
    Ok(())
}
