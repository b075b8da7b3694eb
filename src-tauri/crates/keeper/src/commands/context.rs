//! The three parts of the keeper that a command works with.

use std::sync::Arc;

use parking_lot::Mutex;
use roomkey_protocol::{Failure, Home, Profile};

use crate::machine::Machine;
use crate::profiles::Profiles;
use crate::sessions::Sessions;

pub struct Context {
    pub home: Home,
    pub machine: Arc<Machine>,
    pub sessions: Arc<Sessions>,
    pub profiles: Mutex<Profiles>,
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
        }
    }

    /// The profile with this name, or the default one.
    pub fn find(&self, name: Option<&str>) -> Result<Profile, Failure> {
        Ok(self.profiles.lock().find(name)?.profile.clone())
    }
}
