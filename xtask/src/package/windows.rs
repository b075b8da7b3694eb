//! The Windows installers, the portable zip and the templates for Group Policy.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::signer::{sign, signer};
use super::{MODULE, Stage, VERSION, msi, notices};
use crate::cross::{Platform, build_windows};
use crate::setup::{self, WINDOWS_PACKAGES};
use crate::shell::{Run, command};

pub struct Packages {
    pub installer: PathBuf,
    pub msi: PathBuf,
    pub zip: PathBuf,
    pub policy_templates: PathBuf,
    /// The folder that they were made of.
    pub files: PathBuf,
}

pub fn make(folder: &Path) -> Result<Packages> {
    setup::system(&[WINDOWS_PACKAGES])?;
    let programs = build_windows()?;
    let stage = Stage::new("windows")?;
    for name in ["roomkey.exe", "roomkey-tray.exe"] {
        sign(&stage.copy(&format!("Roomkey/{name}"), programs.join(name))?)?;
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
        msi: name("all-users.msi"),
        zip: name("portable.zip"),
        policy_templates: folder.join(format!("roomkey-{VERSION}-policy-templates.zip")),
        files: stage.0.join("Roomkey"),
    };
    msi::make(&packages.files, VERSION, &packages.msi)?;
    command("zip", "-9 --quiet -X --recurse-paths")
        .args([&packages.policy_templates, Path::new(".")])
        .current_dir("packaging/windows/policy")
        .run()?;
    command("zip", "-9 --quiet -X --recurse-paths")
        .arg(&packages.zip)
        .arg("Roomkey")
        .current_dir(&stage.0)
        .run()?;
    command("makensis", &format!("-V2 -WX -DVERSION={VERSION}"))
        .arg(format!("-DFILES={}", packages.files.display()))
        .arg(format!("-DOUTPUT={}", packages.installer.display()))
        .args(signer().map(|signer| format!("-DSIGNER={signer}")))
        .arg("packaging/windows/installer.nsi")
        .run()?;
    Ok(packages)
}
