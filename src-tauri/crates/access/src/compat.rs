//! Questions about rights, with the failures of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use roomkey_protocol::{Access, Failure, Verdict};

use crate::internal::{self, BotTask};

pub fn can(access: &Access, question: &str) -> Result<Verdict, Failure> {
    Ok(internal::can(access, question)?)
}

impl BotTask {
    pub fn new(by_role: Verdict) -> Result<Self, Failure> {
        Ok(Self::of(by_role)?)
    }
}
