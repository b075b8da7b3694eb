//! Each browser looks up a host's manifest in a registry key of its own.

use std::path::Path;
use std::{fs, io};

use windows_registry::CURRENT_USER;

use crate::files::{Family, HOST};

pub const BROWSERS: [(&str, Family, &str); 4] = [
    ("Chrome", Family::Chromium, r"Google\Chrome"),
    ("Edge", Family::Chromium, r"Microsoft\Edge"),
    ("Chromium", Family::Chromium, "Chromium"),
    ("Firefox", Family::Firefox, "Mozilla"),
];

fn key(place: &str) -> String {
    format!(r"Software\{place}\NativeMessagingHosts\{HOST}")
}

/// The low half of an `HRESULT` is the system's own code, which `io::Error` knows the kind of.
fn plain<T>(result: windows_registry::Result<T>) -> io::Result<T> {
    result.map_err(|error| io::Error::from_raw_os_error(error.code().0 & 0xffff))
}

pub fn register(place: &str, manifest: &Path) -> io::Result<()> {
    let key = plain(CURRENT_USER.create(key(place)))?;
    plain(key.set_string("", manifest.to_string_lossy()))
}

pub fn registered(place: &str) -> io::Result<Vec<u8>> {
    let key = plain(CURRENT_USER.open(key(place)))?;
    fs::read(plain(key.get_string(""))?)
}

pub fn unregister(place: &str) -> io::Result<()> {
    plain(CURRENT_USER.remove_tree(key(place)))
}
