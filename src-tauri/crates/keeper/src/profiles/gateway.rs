//! Runs a profile's gateway while the configuration says it is on, or a job has a key for it.

use std::sync::Arc;

use roomkey_gateway::internal::{Gateway, ToolKey, new_key};
use roomkey_protocol::internal::{Code, Failure, GatewayCall, Level, Page, Profile, Secret, Slot};
use roomkey_store::internal::Vault;

use super::gateway_session::GatewaySession;
use super::tool_keys::ToolKeys;
use crate::machine::{Machine, notices};
use crate::sessions::Sessions;

/// A state file that says whether another program has had the port since the key was made.
const EXPOSED: &str = "key-exposed";

#[derive(Default)]
pub struct ProfileGateway {
    state: State,
    /// A key to work with while the real one is in a keyring that cannot be read. It never
    /// replaces the real one, which clients hold.
    stand_in_key: Option<Secret>,
    /// None until they have been read.
    tools: Option<ToolKeys>,
    jobs: Vec<Arc<ToolKey>>,
    /// While it is off and listens for a job, no other key works.
    is_on: bool,
    /// None until its file has been read.
    key_is_exposed: Option<bool>,
}

#[derive(Default)]
enum State {
    #[default]
    Off,
    Listening {
        gateway: Gateway,
        key: Secret,
        url: String,
    },
    Failed(Failure),
}

impl ProfileGateway {
    /// Brings the gateway in line with the profile. One that failed is tried again.
    pub fn follow(&mut self, machine: &Machine, profile: &Profile, sessions: &Arc<Sessions>) {
        self.is_on = profile.gateway;
        self.save_uses(false);
        let policy = roomkey_policy::internal::in_force();
        if !policy.allows_gateway(&profile.url) || (!self.is_on && self.jobs.is_empty()) {
            self.state = State::Off;
            return;
        }
        let read = || matches!(machine.files.read(&profile.id, EXPOSED), Ok(Some(true)));
        self.key_is_exposed.get_or_insert_with(read);
        let mut tools = self.jobs.clone();
        if self.is_on
            && let Ok(keys) = self.tools(machine, &profile.id)
        {
            tools.extend(keys.for_gateway());
        }
        // These keys need no keyring, and must not wait for one that has failed.
        if !tools.is_empty() && machine.vault.failure().is_some() {
            self.allow_stand_in_key();
        }
        let key = match self.is_on {
            true => self.key(&machine.vault, &profile.id),
            false => Some(new_key()),
        };
        let Some(new_key) = key else {
            if let Some(problem) = machine.vault.failure() {
                let cause = format!(
                    "The gateway is not running, because its key cannot be read. {}",
                    problem.cause
                );
                let next = "Make the keyring available, or turn the gateway on again for a key that lasts until then.";
                self.fail(machine, profile, Failure::new(Code::Keyring, cause, next));
            }
            return;
        };
        let route = machine.route_of(profile);
        if let State::Listening { gateway, key, url } = &mut self.state {
            if *url == route.url
                && profile
                    .gateway_port
                    .is_none_or(|port| port == gateway.port())
            {
                gateway.set_key(&new_key);
                gateway.set_tools(tools);
                gateway.set_route(&route);
                *key = new_key;
                return;
            }
            // The old gateway must free the port first.
            self.state = State::Off;
        }
        let session = GatewaySession::new(sessions, profile);
        match Gateway::start(profile.gateway_port, &new_key, &route, session) {
            Ok(gateway) => {
                gateway.set_tools(tools);
                self.state = State::Listening {
                    gateway,
                    key: new_key,
                    url: route.url,
                };
                machine.mark_changed();
            }
            Err(failure) => self.fail(machine, profile, failure),
        }
    }

    /// A change takes effect at the next [`Self::follow`].
    pub fn tools(&mut self, machine: &Machine, id: &str) -> Result<&mut ToolKeys, Failure> {
        let tools = self.tools.take();
        let tools = tools.map_or_else(|| ToolKeys::load(&machine.files, id), Ok)?;
        Ok(self.tools.insert(tools))
    }

    pub fn save_uses(&mut self, is_last: bool) {
        self.tools.iter_mut().for_each(|it| it.save_uses(is_last));
    }

    pub fn begin_job(&mut self, key: Arc<ToolKey>) {
        self.jobs.push(key);
    }

    pub fn end_job(&mut self, key: &Arc<ToolKey>) {
        self.jobs.retain(|it| !Arc::ptr_eq(it, key));
    }

    /// The address on which it listens, if only for jobs.
    pub fn url_for_job(&self) -> Result<String, Failure> {
        self.listening().map(|(gateway, _)| gateway.url())
    }

    /// The user wants it on now, whether or not the keyring can be read.
    pub fn allow_stand_in_key(&mut self) {
        self.stand_in_key.get_or_insert_with(new_key);
    }

    /// Saves a key only when the keyring is known to hold none.
    fn key(&self, vault: &Vault, id: &str) -> Option<Secret> {
        if vault.is_loaded(id) && vault.get(id, Slot::GatewayKey).is_none() {
            vault.set(
                id,
                Slot::GatewayKey,
                Some(self.stand_in_key.clone().unwrap_or_else(new_key)),
            );
        }
        vault
            .get(id, Slot::GatewayKey)
            .or(self.stand_in_key.clone())
    }

    fn fail(&mut self, machine: &Machine, profile: &Profile, failure: Failure) {
        if self.problem().as_ref() == Some(&failure) {
            return;
        }
        tracing::error!(profile = profile.id, "{failure}");
        if failure.code == Code::PortTaken && profile.gateway_port.is_some() {
            self.set_key_exposed(machine, &profile.id, true);
        }
        // The keyring has a notice of its own.
        if failure.code != Code::Keyring {
            let headline = "gateway cannot start";
            machine.notify(notices::about(
                &profile.name,
                Page::Gateway,
                Level::Error,
                headline,
                failure.to_string(),
            ));
        }
        self.state = State::Failed(failure);
        machine.mark_changed();
    }

    pub fn key_is_exposed(&self) -> bool {
        self.key_is_exposed == Some(true)
    }

    pub fn set_key_exposed(&mut self, machine: &Machine, id: &str, is_exposed: bool) {
        if self.key_is_exposed.replace(is_exposed) != Some(is_exposed) {
            if let Err(failure) = machine.files.write(id, EXPOSED, &is_exposed, false) {
                tracing::warn!(%failure, "could not note whether the gateway's key is exposed");
            }
            machine.mark_changed();
        }
    }

    pub fn url(&self) -> Option<String> {
        self.address_and_key().ok().map(|(url, _)| url)
    }

    pub fn problem(&self) -> Option<Failure> {
        match &self.state {
            State::Failed(failure) => Some(failure.clone()),
            _ => None,
        }
    }

    pub fn address_and_key(&self) -> Result<(String, Secret), Failure> {
        let (gateway, key) = self.listening()?;
        let both = self.is_on.then(|| (gateway.url(), key.clone()));
        both.ok_or_else(off)
    }

    pub fn port(&self) -> Result<u16, Failure> {
        self.listening().map(|(gateway, _)| gateway.port())
    }

    fn listening(&self) -> Result<(&Gateway, &Secret), Failure> {
        match &self.state {
            State::Listening { gateway, key, .. } => Ok((gateway, key)),
            State::Failed(failure) => Err(failure.clone()),
            State::Off => Err(off()),
        }
    }

    pub fn calls(&self) -> Vec<GatewayCall> {
        match &self.state {
            State::Listening { gateway, .. } => gateway.calls(),
            _ => Vec::new(),
        }
    }
}

fn off() -> Failure {
    Failure::new(
        Code::GatewayOff,
        "This profile's gateway is off.",
        "Turn it on first.",
    )
}
