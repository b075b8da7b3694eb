//! Keeps ui/dist up to date, so that a plain `cargo build` gives a whole program.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use serde_json::{Map, Value};

const PREBUILT: &str = "ROOMKEY_UI_PREBUILT";

/// Relative to ui/.
const SOURCES: [&str; 7] = [
    "src",
    "index.html",
    "package.json",
    "package-lock.json",
    "svelte.config.js",
    "vite.config.ts",
    "../icons/app/icon.svg",
];

pub fn build() -> Result<(), String> {
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let ui = manifest.with_file_name("ui");
    let page = ui.join("dist").join("index.html");
    println!("cargo::rerun-if-env-changed={PREBUILT}");
    println!("cargo::rerun-if-changed={}", page.display());

    if std::env::var_os(PREBUILT).is_some_and(|value| value == "1") {
        return page.is_file().then_some(()).ok_or_else(|| {
            format!(
                "{PREBUILT} is set, but ui/dist is not built. Run `npm ci && npm run build` in ui/."
            )
        });
    }

    let mut newest = SystemTime::UNIX_EPOCH;
    for source in SOURCES.map(|name| ui.join(name)) {
        println!("cargo::rerun-if-changed={}", source.display());
        newest = newest.max(last_change(&source));
    }
    if page.is_file() && last_change(&page) >= newest {
        return Ok(());
    }
    if !packages_match_lock(&ui) {
        npm(&ui, &["ci", "--include=dev", "--no-audit", "--no-fund"])?;
    }
    npm(&ui, &["run", "build"])?;
    // Left with the time of this run, the page would look changed and cause a second run.
    File::options()
        .write(true)
        .open(&page)
        .and_then(|file| file.set_modified(newest))
        .map_err(|error| format!("The build left no usable {}: {error}.", page.display()))
}

fn last_change(path: &Path) -> SystemTime {
    let own = fs::metadata(path).and_then(|metadata| metadata.modified());
    let children = fs::read_dir(path).into_iter().flatten().flatten();
    children
        .map(|child| last_change(&child.path()))
        .fold(own.unwrap_or(SystemTime::UNIX_EPOCH), SystemTime::max)
}

fn packages_match_lock(ui: &Path) -> bool {
    let (Some(wanted), Some(installed)) = (
        packages(&ui.join("package-lock.json")),
        packages(&ui.join("node_modules/.package-lock.json")),
    ) else {
        return false;
    };
    wanted
        .iter()
        .all(|(path, package)| match installed.get(path) {
            Some(found) => found["version"] == package["version"],
            // The empty path is the project itself; optional packages may be for other systems.
            None => path.is_empty() || package["optional"] == true,
        })
}

fn packages(lock: &Path) -> Option<Map<String, Value>> {
    let lock: Value = serde_json::from_slice(&fs::read(lock).ok()?).ok()?;
    lock.get("packages")?.as_object().cloned()
}

fn npm(ui: &Path, arguments: &[&str]) -> Result<(), String> {
    // In a build script `cfg!` describes the machine that builds, also when cross-compiling.
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    let command = format!("`npm {}`", arguments.join(" "));
    let output = Command::new(program)
        .args(arguments)
        .current_dir(ui)
        .output()
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => format!(
                "Roomkey's window is built with Node.js, and npm is not on PATH. Install Node.js \
                 20.19 or later, or copy a built ui/dist here and set {PREBUILT}=1."
            ),
            _ => format!("{command} did not start: {error}."),
        })?;
    if output.status.success() {
        return Ok(());
    }
    // Cargo shows one line of an error, so npm's own words go before it.
    for stream in [output.stdout, output.stderr] {
        for line in String::from_utf8_lossy(&stream).lines() {
            println!("cargo::warning={line}");
        }
    }
    Err(format!(
        "{command} failed in {}. It needs Node.js 20.19 or later; its output is above.",
        ui.display()
    ))
}
