//! How a keeper is started, and why it may not start.

use std::sync::Arc;

use roomkey_protocol::internal::{Failure, Home};

use crate::machine::desktop::Desktop;

pub struct Options {
    pub home: Home,
    /// None makes this keeper the headless agent.
    pub desktop: Option<Arc<dyn Desktop>>,
    /// Without it, secrets stay in memory.
    pub use_keyring: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("Roomkey is already running.")]
    AlreadyRunning,
    #[error(transparent)]
    Failed(#[from] Failure),
}
