//! The one reading of the policy that binds this whole process.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use roomkey_protocol::internal::CompanyPolicy;

use crate::{keys, os};

static READINGS: LazyLock<Mutex<Readings>> = LazyLock::new(|| Mutex::new(Readings::new(read())));

struct Readings {
    in_force: Arc<CompanyPolicy>,
    last: CompanyPolicy,
}

impl Readings {
    fn new(first: CompanyPolicy) -> Self {
        Self {
            in_force: Arc::new(first.clone()),
            last: first,
        }
    }

    /// Group Policy deletes the keys before it writes them again, and an editor may empty a file
    /// first. So a change counts only once two readings in a row agree.
    fn take(&mut self, reading: CompanyPolicy) -> bool {
        let is_change = reading == self.last && reading != *self.in_force;
        if is_change {
            self.in_force = Arc::new(reading.clone());
        }
        self.last = reading;
        is_change
    }
}

fn read() -> CompanyPolicy {
    keys::interpret(os::roomkey_values())
}

fn readings() -> MutexGuard<'static, Readings> {
    READINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It is read on first use, and after that changes only in [`follow`].
pub fn in_force() -> Arc<CompanyPolicy> {
    readings().in_force.clone()
}

/// Reads the policy again, and returns whether another is now in force. Call it some seconds apart.
pub fn follow() -> bool {
    let reading = read();
    readings().take(reading)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_policy_that_is_gone_for_a_moment_stays_in_force() {
        let strict = CompanyPolicy {
            gateway: false,
            ..CompanyPolicy::default()
        };
        let mut readings = Readings::new(strict.clone());
        assert!(!readings.take(CompanyPolicy::default()));
        assert!(!readings.take(strict.clone()));
        assert!(!readings.take(CompanyPolicy::default()));
        assert_eq!(*readings.in_force, strict);
        assert!(readings.take(CompanyPolicy::default()));
        assert!(readings.in_force.gateway);
    }
}
