//! `cargo xtask package`: what a release offers for download, in target/dist.

pub mod deb;
pub mod extension;
pub mod msi;
mod notices;
mod sbom;
mod signer;
pub mod windows;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::cross::Platform;
use crate::shell::{Run, command, empty_folder, target};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum System {
    Linux,
    Windows,
    /// The browser extension, which the others come with too
    Extension,
}

pub fn make(only: Option<System>) -> Result<()> {
    ensure!(
        cfg!(target_os = "linux"),
        "packages are made on Debian; here, use `cargo build --release --workspace`"
    );
    let dist = target("dist");
    empty_folder(&dist)?;
    let mut files = extension::make(&dist)?;
    if only.is_none_or(|it| it == System::Linux) {
        files.push(deb::make(&dist)?);
        files.extend(sbom::of_programs(
            &dist,
            "linux",
            "x86_64-unknown-linux-gnu",
        )?);
    }
    if only.is_none_or(|it| it == System::Windows) {
        let packages = windows::make(&dist)?;
        files.extend([
            packages.installer,
            packages.msi,
            packages.zip,
            packages.policy_templates,
        ]);
        files.extend(sbom::of_programs(
            &dist,
            "windows",
            Platform::Windows.triple(),
        )?);
    }
    if only != Some(System::Extension) {
        files.push(sbom::of_window(&dist)?);
    }
    let sums = command("sha256sum", "")
        .args(files.iter().filter_map(|file| file.file_name()))
        .current_dir(&dist)
        .read()?;
    fs::write(dist.join("SHA256SUMS"), &sums)?;
    eprint!("In {}:\n{sums}", dist.display());
    Ok(())
}

/// The files of the PowerShell module.
const MODULE: [&str; 2] = ["Roomkey/Roomkey.psd1", "Roomkey/Roomkey.psm1"];

/// A folder in which a package's files are laid out.
struct Stage(PathBuf);

impl Stage {
    fn new(name: &str) -> Result<Self> {
        let folder = target("stage").join(name);
        empty_folder(&folder)?;
        Ok(Self(folder))
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<PathBuf> {
        let file = self.0.join(name);
        fs::create_dir_all(file.parent().unwrap_or(&self.0))?;
        fs::write(&file, content)?;
        Ok(file)
    }

    fn copy(&self, name: &str, from: impl AsRef<Path>) -> Result<PathBuf> {
        let from = from.as_ref();
        self.write(
            name,
            fs::read(from).with_context(|| format!("cannot read {}", from.display()))?,
        )
    }
}
