//! The Debian package.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{MODULE, Stage, VERSION, notices};
use crate::launch::Build;
use crate::setup::{self, DEB};
use crate::shell::{Run, built, command};

const PROGRAMS: [&str; 2] = ["roomkey", "roomkey-tray"];

/// What `roomkey` prints for the package, and where in usr/share it goes.
const GENERATED: [(&str, &str); 4] = [
    ("man", "man/man1/roomkey.1"),
    ("completions bash", "bash-completion/completions/roomkey"),
    ("completions zsh", "zsh/vendor-completions/_roomkey"),
    ("completions fish", "fish/vendor_completions.d/roomkey.fish"),
];

pub fn make(folder: &Path) -> Result<PathBuf> {
    setup::system(&[DEB])?;
    Build::Release.programs()?;
    let stage = Stage::new("deb")?;
    lay_out(&stage)?;

    let inside = |program, words| command(program, words).current_dir(&stage.0).read();
    let size = inside("du", "--summarize --apparent-size -k usr")?;
    let architecture = inside("dpkg", "--print-architecture")?.trim().to_owned();
    let control = fs::read_to_string("packaging/linux/control")?
        .replace("{version}", VERSION)
        .replace("{architecture}", &architecture)
        .replace("{size}", size.split('\t').next().unwrap_or_default())
        .replace("{libraries}", &library_packages()?);
    stage.write("DEBIAN/control", control)?;
    stage.write(
        "DEBIAN/md5sums",
        inside("find", "usr -type f -exec md5sum {} +")?,
    )?;
    // Modes must not depend on the builder's umask.
    inside("chmod", "-R u=rwX,go=rX .")?;
    inside("chmod", "-R 755 usr/bin")?;

    let package = folder.join(format!("roomkey_{VERSION}_{architecture}.deb"));
    command("dpkg-deb", "--root-owner-group -Zxz --build")
        .args([&stage.0, &package])
        .run()?;
    Ok(package)
}

fn lay_out(stage: &Stage) -> Result<()> {
    for program in PROGRAMS {
        stage.copy(&format!("usr/bin/{program}"), built("release", program))?;
    }
    stage.copy(
        "usr/share/applications/dev.roomkey.app.desktop",
        "packaging/linux/dev.roomkey.app.desktop",
    )?;
    // PowerShell looks in no other folder for all users' modules.
    for file in MODULE {
        let place = format!("usr/local/share/powershell/Modules/{file}");
        stage.copy(&place, format!("packaging/powershell/{file}"))?;
    }
    let icon = |size, kind| format!("usr/share/icons/hicolor/{size}/apps/dev.roomkey.app.{kind}");
    for size in ["32x32", "64x64", "128x128", "256x256", "512x512"] {
        stage.copy(&icon(size, "png"), format!("icons/app/{size}.png"))?;
    }
    stage.copy(&icon("scalable", "svg"), "icons/app/icon.svg")?;
    stage.write(
        "usr/share/doc/roomkey/copyright",
        notices::text("host-tuple")?,
    )?;
    for (words, file) in GENERATED {
        stage.write(
            &format!("usr/share/{file}"),
            command(built("release", "roomkey"), words).read()?,
        )?;
    }
    stage.copy(
        "usr/share/man/man1/roomkey-tray.1",
        "packaging/linux/roomkey-tray.1",
    )?;
    command("gzip", "-9 --no-name --recursive")
        .arg(stage.0.join("usr/share/man"))
        .run()
}

/// The packages, with versions, that hold the libraries the programs link.
fn library_packages() -> Result<String> {
    // dpkg-shlibdeps runs only inside a source package.
    let source = Stage::new("shlibdeps")?;
    source.write("debian/control", "")?;
    let found = command("dpkg-shlibdeps", "-O")
        .args(PROGRAMS.map(|program| built("release", program)))
        .current_dir(&source.0)
        .read()?;
    let packages = found
        .lines()
        .find_map(|line| line.strip_prefix("shlibs:Depends="));
    Ok(packages
        .context("dpkg-shlibdeps found no library")?
        .to_owned())
}
