//! Judges what the rules do against what really happened. It shares no logic with them.

mod failures;
mod findings;
mod promises;
mod secrets;
mod sharing;
mod tokens;

pub use findings::{Findings, Lapse, Tally, Violation};
pub use secrets::SecretReferee;
pub use sharing::SharingReferee;
pub use tokens::TokenReferee;
