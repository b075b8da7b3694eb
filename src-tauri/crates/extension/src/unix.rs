//! Each browser looks for a host's manifest in a folder of its own.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::files::{Family, HOST};

/// Each browser, with the folder for its hosts' manifests. The folder is relative to the user's
/// configuration folder or, if it starts with a dot, to their home folder.
#[cfg(not(target_os = "macos"))]
pub const BROWSERS: [(&str, Family, &str); 4] = [
    (
        "Chrome",
        Family::Chromium,
        "google-chrome/NativeMessagingHosts",
    ),
    (
        "Edge",
        Family::Chromium,
        "microsoft-edge/NativeMessagingHosts",
    ),
    (
        "Chromium",
        Family::Chromium,
        "chromium/NativeMessagingHosts",
    ),
    (
        "Firefox",
        Family::Firefox,
        ".mozilla/native-messaging-hosts",
    ),
];

#[cfg(target_os = "macos")]
pub const BROWSERS: [(&str, Family, &str); 4] = [
    (
        "Chrome",
        Family::Chromium,
        "Google/Chrome/NativeMessagingHosts",
    ),
    (
        "Edge",
        Family::Chromium,
        "Microsoft Edge/NativeMessagingHosts",
    ),
    (
        "Chromium",
        Family::Chromium,
        "Chromium/NativeMessagingHosts",
    ),
    ("Firefox", Family::Firefox, "Mozilla/NativeMessagingHosts"),
];

fn file(place: &str) -> io::Result<PathBuf> {
    let base = directories::BaseDirs::new();
    let base = base.ok_or_else(|| io::Error::other("this account has no home folder"))?;
    let parent = match place.starts_with('.') {
        true => base.home_dir(),
        false => base.config_dir(),
    };
    Ok(parent.join(place).join(format!("{HOST}.json")))
}

pub fn register(place: &str, manifest: &Path) -> io::Result<()> {
    let file = file(place)?;
    fs::create_dir_all(file.parent().unwrap_or(&file))?;
    fs::copy(manifest, file).map(drop)
}

pub fn registered(place: &str) -> io::Result<Vec<u8>> {
    fs::read(file(place)?)
}

pub fn unregister(place: &str) -> io::Result<()> {
    fs::remove_file(file(place)?)
}
