//! The loopback gateway: one address and one local key in front of a shared Control Room session.

mod admission;
mod authentication;
mod body;
mod compat;
mod exchange;
mod fields;
mod forward;
mod gateway;
mod headers;
mod journal;
mod keys;
mod limits;
mod listener;
mod mask;
mod pool;
mod port;
mod postman;
mod random;
mod refusal;
mod session;
mod shapes;
mod state;
mod tool_key;
mod upload;
mod watchdog;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::gateway::Gateway;
    pub use crate::keys::{holds_key, new_key};
    pub use crate::limits::Limits;
    pub use crate::postman::postman_environment;
    pub use crate::session::{Admission, Ending, Lease, SharedSession, Stop, Usage};
    pub use crate::tool_key::{ToolKey, hash_of};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{Lease, Limits, new_key, postman_environment};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in one connection must not take the others with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
