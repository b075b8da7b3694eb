//! Each browser looks for a host's manifest in a folder of its own.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::browsers::{Browser, Scope};
use crate::files::HOST;

fn file(browser: Browser, scope: Scope) -> io::Result<PathBuf> {
    let place = browser.place(scope);
    let name = Path::new(place).join(format!("{HOST}.json"));
    if scope == Scope::Machine {
        return Ok(name);
    }
    let base = directories::BaseDirs::new();
    let base = base.ok_or_else(|| io::Error::other("this account has no home folder"))?;
    Ok(match place.starts_with('.') {
        true => base.home_dir().join(name),
        false => base.config_dir().join(name),
    })
}

/// The folder that Windows keeps the manifest in is not needed here.
pub fn register(browser: Browser, scope: Scope, _: &Path, manifest: &[u8]) -> io::Result<()> {
    let file = file(browser, scope)?;
    let folder = file.parent().unwrap_or(&file);
    let new: Vec<&Path> = folder.ancestors().take_while(|it| !it.exists()).collect();
    fs::create_dir_all(folder)?;
    fs::write(&file, manifest)?;
    // Every user's browser must be able to read it, whatever the administrator's umask is.
    if scope == Scope::Machine {
        for folder in new {
            fs::set_permissions(folder, fs::Permissions::from_mode(0o755))?;
        }
        fs::set_permissions(&file, fs::Permissions::from_mode(0o644))?;
    }
    Ok(())
}

pub fn registered(browser: Browser, scope: Scope) -> io::Result<Vec<u8>> {
    fs::read(file(browser, scope)?)
}

pub fn unregister(browser: Browser, scope: Scope) -> io::Result<()> {
    fs::remove_file(file(browser, scope)?)
}
