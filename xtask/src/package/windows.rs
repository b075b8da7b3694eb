//! The Windows installer and the portable zip.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{MODULE, Stage, VERSION, notices};
use crate::cross::{Platform, build_windows};
use crate::setup::{self, WINDOWS_PACKAGES};
use crate::shell::{Run, command};

/// Names a program that signs, in place, the file it is given.
const SIGNER: &str = "ROOMKEY_WINDOWS_SIGNER";

pub struct Packages {
    pub installer: PathBuf,
    pub zip: PathBuf,
}

pub fn make(folder: &Path) -> Result<Packages> {
    setup::system(&[WINDOWS_PACKAGES])?;
    let programs = build_windows()?;
    let stage = Stage::new("windows")?;
    let signer = std::env::var(SIGNER)
        .ok()
        .filter(|signer| !signer.is_empty());
    for name in ["roomkey.exe", "roomkey-tray.exe"] {
        let file = stage.copy(&format!("Roomkey/{name}"), programs.join(name))?;
        if let Some(signer) = &signer {
            command(signer, "").arg(file).run()?;
        }
    }
    stage.copy(
        "Roomkey/WebView2Loader.dll",
        programs.join("WebView2Loader.dll"),
    )?;
    stage.write(
        "Roomkey/THIRD-PARTY.txt",
        notices::text(Platform::Windows.triple())?,
    )?;
    for file in MODULE {
        stage.copy(
            &format!("Roomkey/Modules/{file}"),
            format!("packaging/powershell/{file}"),
        )?;
    }
    let read_me = fs::read_to_string("packaging/windows/README.txt")?;
    stage.write("Roomkey/README.txt", read_me.replace('\n', "\r\n"))?;

    let name = |ending| folder.join(format!("roomkey-{VERSION}-windows-x64-{ending}"));
    let packages = Packages {
        installer: name("setup.exe"),
        zip: name("portable.zip"),
    };
    command("zip", "-9 --quiet -X --recurse-paths")
        .arg(&packages.zip)
        .arg("Roomkey")
        .current_dir(&stage.0)
        .run()?;
    command("makensis", &format!("-V2 -WX -DVERSION={VERSION}"))
        .arg(format!("-DFILES={}", stage.0.join("Roomkey").display()))
        .arg(format!("-DOUTPUT={}", packages.installer.display()))
        .args(signer.map(|signer| format!("-DSIGNER={signer}")))
        .arg("packaging/windows/installer.nsi")
        .run()?;
    Ok(packages)
}
