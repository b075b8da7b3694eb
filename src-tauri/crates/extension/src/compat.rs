//! Installing and removing, with the failures of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use roomkey_protocol::{ExtensionFolders, Failure, Home};

pub fn install(home: &Home) -> Result<ExtensionFolders, Failure> {
    Ok(crate::internal::install(home)?)
}

pub fn remove(home: &Home) -> Result<(), Failure> {
    Ok(crate::internal::remove(home)?)
}
