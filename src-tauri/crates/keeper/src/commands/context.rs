//! The parts of the keeper that a command works with.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use roomkey_protocol::internal::{Failure, Home, Managed, Profile};
use tokio::sync::Notify;

use super::guard_question::GuardQuestion;
use crate::machine::Machine;
use crate::profiles::Profiles;
use crate::sessions::Sessions;

/// How long a command waits for a save of `config.toml` to end, and how often it looks.
const LONGEST_SAVE: Duration = Duration::from_secs(5);
const LOOK_EVERY: Duration = Duration::from_millis(50);

pub struct Context {
    pub home: Home,
    pub machine: Arc<Machine>,
    pub sessions: Arc<Sessions>,
    pub profiles: Mutex<Profiles>,
    pub guard_question: GuardQuestion,
    /// The user has chosen Cancel in the window's sign-in form.
    pub sign_in_cancelled: Notify,
}

impl Context {
    pub fn start(home: &Home, machine: Machine) -> Self {
        let machine = Arc::new(machine);
        let sessions = Sessions::start(machine.clone());
        Self {
            home: home.clone(),
            profiles: Mutex::new(Profiles::load(home, machine.clone(), sessions.clone())),
            machine,
            sessions,
            guard_question: GuardQuestion::default(),
            sign_in_cancelled: Notify::new(),
        }
    }

    /// Takes up a hand edit of `config.toml`, so that a command which follows one acts on it. If the
    /// file never comes to rest, the last reading stands.
    pub async fn follow_config(&self) {
        let began = Instant::now();
        while !self.profiles.lock().follow_file() && began.elapsed() < LONGEST_SAVE {
            tokio::time::sleep(LOOK_EVERY).await;
        }
    }

    pub fn policy_leaves_free(&self, what: Managed, url: &str) -> Result<(), Failure> {
        self.profiles.lock().policy().leaves_free(what, url)
    }

    /// The profile with this name, or the default one.
    pub fn find(&self, name: Option<&str>) -> Result<Profile, Failure> {
        Ok(self.profiles.lock().find(name)?.profile.clone())
    }
}
