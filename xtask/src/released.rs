//! `cargo xtask test-released`: what was written against the last release still works.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::setup::{self, BUILD, DESKTOP, TESTS};
use crate::shell::{Run, WORKSPACE, built, cargo, command, empty_folder, run_all, target};

/// Release 0.2.0.
pub const LAST_RELEASE: &str = "9f5c05c";

/// Each version reads the rustdoc output of only a few Rust releases. This one reads that of 1.95.
const SEMVER_CHECKS: &str = "0.51.0";

/// The release's tests and benchmarks, with what they read. All else comes from today.
const WRITTEN_AGAINST_IT: [&str; 5] = [
    "bench",
    "tests",
    "src-tauri/tests",
    "src-tauri/crates/*/tests/*",
    "ui/src/protocol.ts",
];

pub fn test() -> Result<()> {
    setup::system(&[BUILD, DESKTOP, TESTS])?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    let release = target("released/release");
    copy_release(&release, &[])?;
    run_all([
        its_command_line(&release),
        its_crate_tests(),
        its_public_items(&release),
    ])
}

/// Runs the release's `roomkey` with today's keeper, and the other way round.
fn its_command_line(release: &Path) -> Result<()> {
    let program = program(release, "dev")?;
    cargo(&format!(
        "test {WORKSPACE} --test cli -- --ignored released::"
    ))
    .env("ROOMKEY_RELEASED_CLI", program)
    .run()
}

/// The release's `roomkey` as it would be packaged, for benchmarks to compare with.
pub fn optimised_program() -> Result<PathBuf> {
    let release = target("released/release");
    copy_release(&release, &[])?;
    program(&release, "release")
}

fn program(release: &Path, profile: &str) -> Result<PathBuf> {
    let program = target("released").join(format!("{LAST_RELEASE}-{profile}"));
    if !program.exists() {
        in_copy(
            release,
            &format!("build {WORKSPACE} --bin roomkey --profile {profile}"),
        )
        .run()?;
        let folder = format!("released/target/{}", profile.replace("dev", "debug"));
        fs::copy(built(&folder, "roomkey"), &program)?;
    }
    Ok(program)
}

/// Compiles all of the release's tests against today's crates, and runs those beside the crates.
fn its_crate_tests() -> Result<()> {
    let mixed = target("released/mixed");
    copy_release(&mixed, &WRITTEN_AGAINST_IT)?;
    let mut today = command("git", "ls-files --cached --others --exclude-standard -z .");
    today.args(WRITTEN_AGAINST_IT.map(|path| format!(":!{path}")));
    for file in today
        .read()?
        .split('\0')
        .map(Path::new)
        .filter(|it| it.is_file())
    {
        fs::create_dir_all(mixed.join(file).parent().context("a file has a folder")?)?;
        // Written anew, since cargo tells by a file's time whether to compile it again.
        fs::write(mixed.join(file), fs::read(file)?)?;
    }
    in_copy(&mixed, "build --workspace --all-targets").run()?;
    let before = fs::read_to_string(mixed.join(BINDINGS))?;
    in_copy(&mixed, "test --workspace --no-fail-fast")
        .args(
            crate_tests(&mixed)?
                .iter()
                .flat_map(|name| ["--test", name]),
        )
        .env("ROOMKEY_UPDATE_BINDINGS", "1")
        .run()?;
    let after = fs::read_to_string(mixed.join(BINDINGS))?;
    let (before, after) = (declarations(&before), declarations(&after));
    for (name, released) in &before {
        // A type that was released as open may gain fields or variants. That no other has is left
        // to cargo-semver-checks.
        let mut today = after.get(name).into_iter().flatten();
        anyhow::ensure!(
            released.iter().all(|word| today.any(|it| it == word)),
            "the JSON of {name} has changed: compare {} with the release's",
            mixed.join(BINDINGS).display()
        );
    }
    Ok(())
}

/// The release's test of this file compares comments too, and those may be reworded.
const BINDINGS: &str = "ui/src/protocol.ts";

/// The words of each type, by its name.
fn declarations(typescript: &str) -> HashMap<String, Vec<String>> {
    let outside_comments = typescript
        .split("/**")
        .flat_map(|it| it.rsplit("*/").next());
    let code: String = outside_comments.collect();
    let types = code
        .split("export type ")
        .skip(1)
        .filter_map(|declaration| {
            let words = declaration.split(|c: char| c.is_whitespace() || c == ';');
            let mut words = words.filter(|it| !it.is_empty()).map(str::to_owned);
            Some((words.next()?, words.collect()))
        });
    types.collect()
}

fn crate_tests(source: &Path) -> Result<Vec<String>> {
    let mut folders = vec![source.join("src-tauri/tests")];
    for entry in fs::read_dir(source.join("src-tauri/crates"))? {
        folders.push(entry?.path().join("tests"));
    }
    let mut names = Vec::new();
    for folder in folders.iter().filter(|it| it.is_dir()) {
        for entry in fs::read_dir(folder)? {
            names.extend(
                entry?
                    .path()
                    .file_stem()
                    .map(|it| it.to_string_lossy().into_owned()),
            );
        }
    }
    Ok(names)
}

fn its_public_items(release: &Path) -> Result<()> {
    let tools = target("released/tools");
    cargo("install --locked --debug cargo-semver-checks --version")
        .args([SEMVER_CHECKS, "--root"])
        .arg(&tools)
        .run()?;
    let checks: PathBuf = built("released/tools/bin", "cargo-semver-checks");
    // Named one by one, since `--workspace` skips all that is not published and then succeeds.
    let mut packages = vec!["--package=roomkey-tray".to_owned()];
    for entry in fs::read_dir(release.join("src-tauri/crates"))? {
        let entry = entry?;
        if entry.path().join("src/lib.rs").exists() {
            packages.push(format!("--package=roomkey-{}", entry.file_name().display()));
        }
    }
    command(
        checks,
        "semver-checks --release-type minor --default-features",
    )
    .args(packages)
    .arg("--baseline-root")
    .arg(release)
    // Otherwise it compiles the dependencies afresh for each crate of each release.
    .env("CARGO_BUILD_BUILD_DIR", target("released/documentation"))
    .env("ROOMKEY_UI_PREBUILT", "1")
    .run()
}

/// With no `paths`, all of it.
fn copy_release(folder: &Path, paths: &[&str]) -> Result<()> {
    empty_folder(folder)?;
    let archive = folder.with_extension("tar");
    command("git", "archive --output")
        .arg(&archive)
        .arg(LAST_RELEASE)
        .args(paths)
        .run()
        .context("this needs a clone with the release in its history")?;
    command("tar", "-xmf")
        .arg(archive)
        .current_dir(folder)
        .run()?;
    // The window is not under test here, so today's build of it serves.
    fs::create_dir_all(folder.join("ui"))?;
    command("cp", "-R ui/dist").arg(folder.join("ui")).run()
}

/// The copies have a target folder of their own: cargo would take their crates for today's.
fn in_copy(source: &Path, words: &str) -> std::process::Command {
    let mut cargo = cargo(words);
    cargo
        .current_dir(source)
        .env("CARGO_TARGET_DIR", target("released/target"))
        .env("ROOMKEY_UI_PREBUILT", "1");
    cargo
}
