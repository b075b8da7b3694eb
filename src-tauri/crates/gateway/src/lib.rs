//! The loopback gateway: one address and one local key in front of a shared Control Room session.

mod admission;
mod authentication;
mod body;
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
mod refusal;
mod session;
mod shapes;
mod state;
mod upload;
mod watchdog;

pub use gateway::Gateway;
pub use keys::new_key;
pub use limits::Limits;
pub use postman::postman_environment;
pub use session::{Lease, SharedSession};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in one connection must not take the others with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
