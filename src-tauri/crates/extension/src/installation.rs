//! Installs and removes this user's unpacked copies of the extension, with their host.

use std::fs;
use std::path::{Path, PathBuf};

use roomkey_policy::internal::in_force;
use roomkey_protocol::internal::{ExtensionFolders, Failure, Home, Managed, create_private_folder};

use crate::browsers::{BROWSERS, Scope};
use crate::files::{Family, unpacked_files};
use crate::host::{self, cannot, unless_absent};

pub(crate) fn root(home: &Home) -> PathBuf {
    home.state_folder().join("extension")
}

fn folder(home: &Home, family: Family) -> PathBuf {
    root(home).join(family.name())
}

pub(crate) fn write_files(folder: &Path, files: Vec<(&str, Vec<u8>)>) -> Result<(), Failure> {
    files.into_iter().try_for_each(|(name, content)| {
        let file = folder.join(name);
        fs::write(&file, content).map_err(|error| cannot("write", file.display(), &error))
    })
}

/// A browser that cannot be told of the host stops no other. `unregistered` names it afterwards.
pub fn install(home: &Home) -> Result<ExtensionFolders, Failure> {
    in_force().leaves_free(Managed::Sharing, "")?;
    host::program()?;
    for family in Family::ALL {
        let folder = folder(home, family);
        create_private_folder(&folder).map_err(|error| cannot("make", folder.display(), &error))?;
        write_files(&folder, unpacked_files(family))?;
    }
    host::register_for_user(&root(home)).map(|()| folders_of(home))
}

/// Goes on past a failure, and returns the first.
pub fn remove(home: &Home) -> Result<(), Failure> {
    let unregistered = host::unregister_all(Scope::User);
    let deleted = unless_absent(fs::remove_dir_all(root(home)))
        .map_err(|error| cannot("delete", root(home).display(), &error));
    unregistered.and(deleted)
}

/// The unpacked copies, if they are this release's and some browser can find the host.
pub fn folders(home: &Home) -> Option<ExtensionFolders> {
    (is_current(home) && host::unregistered().len() < BROWSERS.len()).then(|| folders_of(home))
}

pub(crate) fn is_current(home: &Home) -> bool {
    Family::ALL.into_iter().all(|family| {
        let has = |(name, content): (&str, Vec<u8>)| {
            fs::read(folder(home, family).join(name)).is_ok_and(|found| found == content)
        };
        unpacked_files(family).into_iter().all(has)
    })
}

fn folders_of(home: &Home) -> ExtensionFolders {
    let text = |family| folder(home, family).to_string_lossy().into_owned();
    let mut folders = ExtensionFolders::default();
    (folders.chromium, folders.firefox) = (text(Family::Chromium), text(Family::Firefox));
    folders
}
