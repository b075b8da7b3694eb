//! Runs a profile's gateway while the configuration says it is on.

use roomkey_gateway::{Gateway, new_key};
use roomkey_protocol::{
    Code, Failure, GatewayCall, GatewayChange, Level, Page, Profile, Secret, Slot,
};
use roomkey_store::Vault;

use crate::actor::Actor;
use crate::core::Core;
use crate::lender::Lender;
use crate::notices;
use crate::services::Services;

#[derive(Default)]
pub struct Door {
    state: State,
    /// A key to work with while the real one is in a keyring that cannot be read. It never
    /// replaces the real one, which clients hold.
    stand_in: Option<Secret>,
}

#[derive(Default)]
enum State {
    #[default]
    Shut,
    Open {
        gateway: Gateway,
        key: Secret,
        url: String,
    },
    Stuck(Failure),
}

impl Door {
    /// Brings the gateway in line with the profile. A stuck one is tried again.
    pub fn tend(&mut self, services: &Services, profile: &Profile, actor: &Actor) {
        if !profile.gateway {
            self.state = State::Shut;
            return;
        }
        let Some(new_key) = self.key(&services.vault, &profile.id) else {
            if let Some(problem) = services.vault.problem() {
                let cause = format!(
                    "The gateway is not running, because its key cannot be read. {}",
                    problem.cause
                );
                let next = "Make the keyring available, or turn the gateway on again for a key that lasts until then.";
                self.stick(services, profile, Failure::new(Code::Keyring, cause, next));
            }
            return;
        };
        let route = services.route_of(profile);
        if let State::Open { gateway, key, url } = &mut self.state {
            if *url == route.url
                && profile
                    .gateway_port
                    .is_none_or(|port| port == gateway.port())
            {
                gateway.set_key(&new_key);
                gateway.set_route(&route);
                *key = new_key;
                return;
            }
            // The old gateway must free the port first.
            self.state = State::Shut;
        }
        let session = Lender {
            actor: actor.clone(),
            url: route.url.clone(),
        };
        match Gateway::start(profile.gateway_port, &new_key, &route, session) {
            Ok(gateway) => {
                self.state = State::Open {
                    gateway,
                    key: new_key,
                    url: route.url,
                };
                services.mark_changed();
            }
            Err(failure) => self.stick(services, profile, failure),
        }
    }

    /// Saves a key only when the keyring is known to hold none.
    fn key(&self, vault: &Vault, id: &str) -> Option<Secret> {
        if vault.is_loaded(id) && vault.get(id, Slot::GatewayKey).is_none() {
            vault.set(
                id,
                Slot::GatewayKey,
                Some(self.stand_in.clone().unwrap_or_else(new_key)),
            );
        }
        vault.get(id, Slot::GatewayKey).or(self.stand_in.clone())
    }

    fn stick(&mut self, services: &Services, profile: &Profile, failure: Failure) {
        if self.problem().as_ref() == Some(&failure) {
            return;
        }
        tracing::error!(profile = profile.id, "{failure}");
        // The keyring has a notice of its own.
        if failure.code != Code::Keyring {
            let headline = "gateway cannot start";
            services.notify(notices::about(
                &profile.name,
                Page::Gateway,
                Level::Error,
                headline,
                failure.to_string(),
            ));
        }
        self.state = State::Stuck(failure);
        services.mark_changed();
    }

    pub fn url(&self) -> Option<String> {
        self.address_and_key().ok().map(|(url, _)| url)
    }

    pub fn problem(&self) -> Option<Failure> {
        match &self.state {
            State::Stuck(failure) => Some(failure.clone()),
            _ => None,
        }
    }

    pub fn address_and_key(&self) -> Result<(String, Secret), Failure> {
        match &self.state {
            State::Open { gateway, key, .. } => Ok((gateway.url(), key.clone())),
            State::Stuck(failure) => Err(failure.clone()),
            State::Shut => Err(Failure::new(
                Code::GatewayOff,
                "This profile's gateway is off.",
                "Turn it on first.",
            )),
        }
    }

    pub fn calls(&self) -> Vec<GatewayCall> {
        match &self.state {
            State::Open { gateway, .. } => gateway.calls(),
            _ => Vec::new(),
        }
    }
}

impl Core {
    pub async fn set_gateway(
        &self,
        name: Option<&str>,
        change: GatewayChange,
    ) -> Result<(), Failure> {
        let actor = self.actor(name)?;
        let (id, vault) = (&actor.id, &self.services.vault);
        if change == GatewayChange::Off {
            return self
                .profiles
                .lock()
                .edit(id, |profile| profile.gateway = false);
        }
        actor.ready().await;
        {
            let mut profiles = self.profiles.lock();
            profiles.check_writable()?;
            if change == GatewayChange::NewKey {
                vault.set(id, Slot::GatewayKey, Some(new_key()));
            } else if let Some(entry) = profiles
                .entries
                .iter_mut()
                .find(|entry| entry.profile.id == *id)
            {
                entry.door.stand_in.get_or_insert_with(new_key);
            }
            if change == GatewayChange::NewPort {
                profiles.edit(id, |profile| {
                    (profile.gateway, profile.gateway_port) = (false, None)
                })?;
            }
            profiles.edit(id, |profile| profile.gateway = true)?;
            let door = &profiles.find(name)?.door;
            let State::Open { gateway, .. } = &door.state else {
                return door.address_and_key().map(drop);
            };
            let port = gateway.port();
            profiles.edit(id, |profile| profile.gateway_port = Some(port))?;
        }
        self.flush_keyring().await;
        Ok(())
    }
}
