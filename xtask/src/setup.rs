//! Installs what a task needs and does not find: Debian, npm and Python packages.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::shell::{Run, as_root, command, npm};

/// Debian packages, by what they are for.
pub type Packages = &'static str;

pub const BUILD: Packages = "build-essential pkg-config libwebkit2gtk-4.1-dev";
/// The private desktop in tests/src/desktop, and the driver of the window on it.
pub const DESKTOP: Packages = "adwaita-icon-theme dbus-bin dbus-daemon dunst fonts-dejavu-core \
    gnome-keyring imagemagick libglib2.0-bin libsecret-tools webkit2gtk-driver xclip xdotool \
    xfce4-panel xfconf xfwm4 xvfb";
pub const TESTS: Packages = "chromium curl fish glib-networking glib-networking-services groff-base \
    gsettings-desktop-schemas jq libfaketime libproxy1-plugin-webkit man-db microsocks python3-venv \
    tinyproxy-bin tmux xdg-desktop-portal zsh";
pub const COMPANY_NETWORK: Packages = "hostname iproute2 krb5-admin-server krb5-kdc krb5-user \
    libkf5config-bin libproxy1-plugin-kconfig squid winbind";
pub const OTHER_DESKTOPS: Packages = "breeze-icon-theme gir1.2-gtk-3.0 gjs gnome-shell \
    gnome-shell-extension-appindicator keepassxc kwin-x11 libgl1-mesa-dri libkf5wallet-bin \
    libqca-qt5-2-plugins mako-notifier plasma-desktop plasma-workspace python3-gi sway waybar \
    wl-clipboard xwayland";
pub const BENCHMARKS: Packages = "curl nginx-light openssh-client python3-venv strace time wrk";
pub const FIREFOX: Packages = "firefox-esr";
pub const ZIP: Packages = "zip";
pub const DEB: Packages = "dpkg-dev";
pub const WINDOWS_BUILD: Packages =
    "build-essential g++-mingw-w64-x86-64 gcc-mingw-w64-x86-64 nasm";
pub const WINDOWS_PACKAGES: Packages = "msitools nsis wixl zip";
pub const WINE: Packages = "unzip wine wine64";
/// A Rust that can build the standard library for other systems.
pub const DEBIAN_RUST: Packages = "cargo-web rust-web-clippy rust-web-src rustc-web";

/// Installs the Debian packages that are missing. Does nothing on Windows and macOS: the tests that
/// use these tools are for Linux.
pub fn system(groups: &[Packages]) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let mut wanted: Vec<&str> = groups
        .iter()
        .flat_map(|group| group.split_whitespace())
        .collect();
    wanted.sort_unstable();
    wanted.dedup();
    if !Path::new("/etc/debian_version").exists() {
        eprintln!(
            "This needs your system's match for these Debian packages: {}",
            wanted.join(" ")
        );
        return Ok(());
    }
    wanted.retain(|package| !is_installed(package));
    if wanted.is_empty() {
        return Ok(());
    }
    let names = wanted.join(" ");
    eprintln!("Installing these system packages: {names}");
    // One unreachable third-party source fails the update, yet may not matter to the install.
    if let Err(error) = as_root("apt-get", "update")?.run() {
        eprintln!("warning: {error:#}");
    }
    as_root(
        "apt-get",
        "install --yes --no-install-recommends --no-remove",
    )?
    .args(&wanted)
    .run()
    .with_context(|| format!("install these yourself, then try again: {names}"))
}

/// For servers that the tests start themselves. Debian would also run each as a service.
pub fn without_services(groups: &[Packages]) -> Result<()> {
    let mut new: Vec<&str> = groups.iter().flat_map(|it| it.split_whitespace()).collect();
    new.retain(|package| !is_installed(package));
    system(groups)?;
    if Path::new("/run/systemd/system").exists() {
        for package in new {
            if Path::new(&format!("/lib/systemd/system/{package}.service")).exists() {
                as_root("systemctl", "disable --now")?.arg(package).run()?;
            }
        }
    }
    Ok(())
}

pub fn is_installed(package: &str) -> bool {
    command("dpkg-query", "--show --showformat ${db:Status-Status}")
        .arg(package)
        .read()
        .is_ok_and(|status| status.starts_with("installed"))
}

/// Installs the UI's npm packages. The tray's build script does this too, but the UI's own checks
/// run before it.
pub fn ui() -> Result<()> {
    let modified = |path| fs::metadata(path).and_then(|file| file.modified()).ok();
    if modified("ui/node_modules/.package-lock.json") >= modified("ui/package-lock.json") {
        return Ok(());
    }
    npm("ci --no-audit --no-fund")
        .run()
        .context("the window needs Node.js 20.19 or later, with npm")
}

/// The third-party clients, where tests/src/python.rs looks for them.
pub fn python() -> Result<()> {
    const REQUIREMENTS: &str = "tests/python/requirements.txt";
    const INSTALLED: &str = "target/python/requirements.txt";
    let (system, inside) = match cfg!(windows) {
        true => ("python", "target/python/Scripts/python.exe"),
        false => ("python3", "target/python/bin/python"),
    };
    if Path::new(inside).exists() && fs::read(INSTALLED).ok() == Some(fs::read(REQUIREMENTS)?) {
        return Ok(());
    }
    let recent = command(system, "-c")
        .arg("import sys; print(sys.version_info >= (3, 11))")
        .read();
    ensure!(
        recent.is_ok_and(|answer| answer.trim() == "True"),
        "the tests need Python 3.11 or later, as `{system}`"
    );
    command(system, "-m venv target/python").run()?;
    command(
        inside,
        "-m pip install --quiet --disable-pip-version-check -r",
    )
    .arg(REQUIREMENTS)
    .run()?;
    fs::copy(REQUIREMENTS, INSTALLED)?;
    Ok(())
}
