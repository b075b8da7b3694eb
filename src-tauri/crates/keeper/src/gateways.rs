//! Runs a profile's gateway while the configuration says it is on.

use std::sync::Arc;

use roomkey_gateway::{Gateway, Lease, SharedSession, new_key};
use roomkey_protocol::{
    Access, Code, Failure, GatewayCall, GatewayChange, Level, Page, Profile, Route, Secret, Slot,
};
use roomkey_session::Want;

use crate::actor::Actor;
use crate::core::{Core, Services};
use crate::notices;

#[derive(Default)]
pub enum Door {
    #[default]
    Shut,
    Open {
        gateway: Gateway,
        key: Secret,
        route: Route,
    },
    Stuck(Failure),
}

impl Door {
    /// Brings the gateway in line with the profile. A stuck one is tried again.
    pub fn tend(&mut self, services: &Services, profile: &Profile, actor: &Actor) {
        if !profile.gateway {
            *self = Self::Shut;
            return;
        }
        let Some(new_key) = stored_key(services, profile) else {
            if let Some(problem) = services.vault.problem() {
                let cause = format!(
                    "The gateway is not running, because its key cannot be read. {}",
                    problem.cause
                );
                let next =
                    "Make the keyring available, or turn the gateway on again to get a new key.";
                self.stick(services, profile, Failure::new(Code::Keyring, cause, next));
            }
            return;
        };
        let new_route = services.route_of(profile);
        match self {
            Self::Open {
                gateway,
                key,
                route,
            } if route.url == new_route.url
                && profile
                    .gateway_port
                    .is_none_or(|port| port == gateway.port()) =>
            {
                if *key != new_key {
                    gateway.set_key(&new_key);
                }
                if *route != new_route {
                    gateway.set_route(&new_route);
                }
                (*key, *route) = (new_key, new_route);
            }
            _ => {
                // The old gateway must free the port first.
                if matches!(self, Self::Open { .. }) {
                    *self = Self::Shut;
                }
                let session = Lender {
                    actor: actor.clone(),
                    url: new_route.url.clone(),
                };
                match Gateway::start(profile.gateway_port, &new_key, &new_route, session) {
                    Ok(gateway) => {
                        *self = Self::Open {
                            gateway,
                            key: new_key,
                            route: new_route,
                        };
                        services.mark_changed();
                    }
                    Err(failure) => self.stick(services, profile, failure),
                }
            }
        }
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
        *self = Self::Stuck(failure);
        services.mark_changed();
    }

    pub fn url(&self) -> Option<String> {
        self.address_and_key().ok().map(|(url, _)| url)
    }

    pub fn problem(&self) -> Option<Failure> {
        match self {
            Self::Stuck(failure) => Some(failure.clone()),
            _ => None,
        }
    }

    pub fn address_and_key(&self) -> Result<(String, Secret), Failure> {
        match self {
            Self::Open { gateway, key, .. } => Ok((gateway.url(), key.clone())),
            Self::Stuck(failure) => Err(failure.clone()),
            Self::Shut => Err(Failure::new(
                Code::GatewayOff,
                "This profile's gateway is off.",
                "Turn it on first.",
            )),
        }
    }

    pub fn calls(&self) -> Vec<GatewayCall> {
        match self {
            Self::Open { gateway, .. } => gateway.calls(),
            _ => Vec::new(),
        }
    }
}

/// Makes a key only when the keyring is known to hold none.
fn stored_key(services: &Services, profile: &Profile) -> Option<Secret> {
    let vault = &services.vault;
    if vault.is_loaded(&profile.id) && vault.get(&profile.id, Slot::GatewayKey).is_none() {
        vault.set(&profile.id, Slot::GatewayKey, Some(new_key()));
    }
    vault.get(&profile.id, Slot::GatewayKey)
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
            if change == GatewayChange::NewKey || vault.get(id, Slot::GatewayKey).is_none() {
                vault.set(id, Slot::GatewayKey, Some(new_key()));
            }
            if change == GatewayChange::NewPort {
                profiles.edit(id, |profile| {
                    (profile.gateway, profile.gateway_port) = (false, None)
                })?;
            }
            profiles.edit(id, |profile| profile.gateway = true)?;
            let door = &profiles.find(name)?.door;
            let Door::Open { gateway, .. } = door else {
                return door.address_and_key().map(drop);
            };
            let port = gateway.port();
            profiles.edit(id, |profile| profile.gateway_port = Some(port))?;
        }
        self.flush_keyring().await;
        Ok(())
    }
}

/// Lends the token to a gateway, but only while it is a token of that gateway's server.
struct Lender {
    actor: Actor,
    url: String,
}

impl SharedSession for Lender {
    async fn lease(&self) -> Result<Lease, Failure> {
        if let Some(lease) = self.actor.turnstile.try_enter(&self.url) {
            return Ok(lease);
        }
        let given = self.actor.obtain(Want::Call).await?;
        if given.handout.url != self.url {
            return Err(Failure::new(
                Code::GatewayOff,
                "The profile has just moved to another server.",
                "Send the request again.",
            ));
        }
        Ok(Lease {
            token: given.handout.token,
            hold: given.hold,
        })
    }

    fn refused(&self) {
        self.actor.suspect();
    }

    fn access(&self) -> Option<Arc<Access>> {
        let shared = self.actor.shared.lock();
        shared.rights.as_ref().map(|rights| rights.access.clone())
    }
}
