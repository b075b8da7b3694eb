//! The browser extension, as each store takes it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use roomkey_extension::internal::{Family, store_files};

use super::{Stage, VERSION};
use crate::setup::{self, ZIP};
use crate::shell::{Run, command};

pub fn make(folder: &Path) -> Result<Vec<PathBuf>> {
    Family::ALL.map(|it| zip(it, folder)).into_iter().collect()
}

pub fn zip(family: Family, folder: &Path) -> Result<PathBuf> {
    setup::system(&[ZIP])?;
    let stage = Stage::new(&format!("extension-{}", family.name()))?;
    for (name, content) in store_files(family) {
        stage.write(name, content)?;
    }
    let zip = folder.join(format!("roomkey-{VERSION}-extension-{}.zip", family.name()));
    command("zip", "-9 --quiet -X --recurse-paths")
        .args([zip.as_path(), Path::new(".")])
        .current_dir(&stage.0)
        .run()?;
    Ok(zip)
}
