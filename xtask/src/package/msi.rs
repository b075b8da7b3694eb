//! The installer for every user of a computer.

use std::fs;
use std::path::Path;

use anyhow::Result;
use roomkey_extension::internal::{Family, host_manifest};

use super::Stage;
use super::signer::sign;
use crate::shell::{Run, command};

/// `files` is the folder that the portable zip is made of.
pub fn make(files: &Path, version: &str, output: &Path) -> Result<()> {
    let stage = Stage::new("msi")?;
    command("cp", "-R")
        .arg(files.join("."))
        .arg(&stage.0)
        .run()?;
    stage.copy("roomkey.png", "icons/app/128x128.png")?;
    stage.copy("roomkey.ico", "icons/app/icon.ico")?;
    for family in Family::ALL {
        // On Windows a host's path may be relative to its manifest.
        let manifest = host_manifest(family, Path::new("roomkey.exe"), &[]);
        stage.write(&family.host_file(), manifest)?;
    }
    let helper = stage.0.join("free-programs.exe");
    command("makensis", "-V2 -WX")
        .arg(format!("-DOUTPUT={}", helper.display()))
        .arg("packaging/windows/msi/free-programs.nsi")
        .run()?;
    sign(&helper)?;

    // It takes no absolute path for a file that it is to pack.
    command("wixl", &format!("--arch x64 -D Version={version} --output"))
        .arg(output)
        .arg(std::path::absolute("packaging/windows/msi/roomkey.wxs")?)
        .current_dir(&stage.0)
        .run()?;
    let tables = fs::read_to_string("packaging/windows/msi/tables.sql")?;
    let is_statement = |line: &&str| !line.is_empty() && !line.starts_with("--");
    for statement in tables.lines().filter(is_statement) {
        command("msibuild", "")
            .arg(output)
            .args(["-q", statement])
            .read()?;
    }
    sign(output)
}
