//! Software bills of materials in CycloneDX, by cargo-cyclonedx and by npm.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::{Stage, VERSION};
use crate::shell::{Run, built, cargo, command, empty_folder, npm, target};

const CYCLONEDX: &str = "0.5.10";

const PROGRAMS: [(&str, &str); 2] = [
    ("roomkey", "src-tauri/crates/cli"),
    ("roomkey-tray", "src-tauri"),
];

pub fn of_programs(folder: &Path, system: &str, triple: &str) -> Result<Vec<PathBuf>> {
    cargo("install --locked --debug cargo-cyclonedx --version")
        .args([CYCLONEDX, "--root"])
        .arg(target("tools"))
        .run()?;
    // It writes a file beside every crate's manifest, so it is given a copy of the source.
    let copy = target("stage/sbom");
    empty_folder(&copy)?;
    let files = command("git", "ls-files --cached --others --exclude-standard").read()?;
    let files = files.lines().filter(|it| Path::new(it).is_file());
    command("cp", "--parents").args(files).arg(&copy).read()?;
    command(
        built("tools/bin", "cargo-cyclonedx"),
        "cyclonedx --format json --spec-version 1.5",
    )
    .args([
        "--no-build-deps",
        "--override-filename",
        "sbom",
        "--target",
        triple,
    ])
    .current_dir(&copy)
    .run()?;
    let publish = |(program, source): (&str, &str)| {
        let text = fs::read_to_string(copy.join(source).join("sbom.json"))?;
        let file = folder.join(format!(
            "roomkey-{VERSION}-sbom-{system}-{program}.cdx.json"
        ));
        // It names our own crates by their whole paths.
        fs::write(&file, text.replace(&*copy.to_string_lossy(), "/roomkey"))?;
        Ok(file)
    };
    PROGRAMS.into_iter().map(publish).collect()
}

/// The libraries in the window's page. The extension has none.
pub fn of_window(folder: &Path) -> Result<PathBuf> {
    let copy = Stage::new("roomkey-ui")?;
    for file in ["package.json", "package-lock.json"] {
        copy.copy(file, format!("ui/{file}"))?;
    }
    let in_copy = |words: &str| npm(words).current_dir(&copy.0).read();
    in_copy(&format!("pkg set version={VERSION}"))?;
    // `--omit dev` would also leave out Svelte, since the tools depend on it too.
    in_copy("pkg delete devDependencies")?;
    in_copy("install --package-lock-only --offline --no-audit")?;
    let text = in_copy("sbom --sbom-format cyclonedx --package-lock-only")?;
    ensure!(
        text.contains("pkg:npm/svelte@"),
        "npm has left Svelte out of the window's bill of materials"
    );
    let file = folder.join(format!("roomkey-{VERSION}-sbom-window.cdx.json"));
    fs::write(&file, text)?;
    Ok(file)
}
