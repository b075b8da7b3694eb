//! Each browser looks up a host's manifest in a registry key of its own.

use std::path::Path;
use std::{fs, io};

use windows_registry::{CURRENT_USER, Key, LOCAL_MACHINE};

use crate::browsers::{Browser, Scope};
use crate::files::HOST;

fn hive(scope: Scope) -> &'static Key {
    match scope {
        Scope::User => CURRENT_USER,
        Scope::Machine => LOCAL_MACHINE,
    }
}

fn key(browser: Browser, scope: Scope) -> String {
    format!(
        r"Software\{}\NativeMessagingHosts\{HOST}",
        browser.place(scope)
    )
}

/// The low half of an `HRESULT` is the system's own code, which `io::Error` knows the kind of.
fn plain<T>(result: windows_registry::Result<T>) -> io::Result<T> {
    result.map_err(|error| io::Error::from_raw_os_error(error.code().0 & 0xffff))
}

/// The manifest is kept in `folder`.
pub fn register(browser: Browser, scope: Scope, folder: &Path, manifest: &[u8]) -> io::Result<()> {
    let key = plain(hive(scope).create(key(browser, scope)))?;
    let file = folder.join(browser.family.host_file());
    fs::write(&file, manifest)?;
    plain(key.set_string("", file.to_string_lossy()))
}

pub fn registered(browser: Browser, scope: Scope) -> io::Result<Vec<u8>> {
    let key = plain(hive(scope).open(key(browser, scope)))?;
    fs::read(plain(key.get_string(""))?)
}

pub fn unregister(browser: Browser, scope: Scope) -> io::Result<()> {
    plain(hive(scope).remove_tree(key(browser, scope)))
}
