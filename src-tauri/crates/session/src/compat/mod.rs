//! The rules in the types of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

mod accounts;
mod session;
mod shown;

pub use {accounts::*, session::*, shown::*};
