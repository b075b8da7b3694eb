//! Signing for Windows, which is done only if the owner has set a signer up.

use std::path::Path;

use anyhow::Result;

use crate::shell::{Run, command};

/// A program that signs, in place, the file it is given.
pub fn signer() -> Option<String> {
    let signer = std::env::var("ROOMKEY_WINDOWS_SIGNER").ok();
    signer.filter(|signer| !signer.is_empty())
}

pub fn sign(file: &Path) -> Result<()> {
    signer().map_or(Ok(()), |signer| command(signer, "").arg(file).run())
}
