//! Turns a profile's gateway on or off, or gives it a new key or port.

use roomkey_gateway::internal::new_key;
use roomkey_protocol::internal::{Failure, GatewayChange, Managed, Profile, Slot};

use super::context::Context;

pub async fn set(
    context: &Context,
    name: Option<&str>,
    change: GatewayChange,
) -> Result<(), Failure> {
    let found = context.find(name)?;
    let (id, name) = (&found.id, Some(found.name.as_str()));
    if change == GatewayChange::Off {
        return context.profiles.lock().edit(id, |it| it.gateway = false);
    }
    require_allowed(context, &found)?;
    context.sessions.ready(id).await;
    {
        let mut profiles = context.profiles.lock();
        profiles.check_writable()?;
        if change == GatewayChange::NewKey {
            context
                .machine
                .vault
                .set(id, Slot::GatewayKey, Some(new_key()));
            profiles.note_new_gateway_key(id);
        } else {
            profiles.allow_stand_in_key(id);
        }
        if change == GatewayChange::NewPort {
            profiles.edit(id, |it| (it.gateway, it.gateway_port) = (false, None))?;
        }
        profiles.edit(id, |profile| profile.gateway = true)?;
        let port = profiles.find(name)?.gateway.port()?;
        profiles.edit(id, |profile| profile.gateway_port = Some(port))?;
    }
    context.machine.flush_keyring().await;
    Ok(())
}

pub fn require_allowed(context: &Context, profile: &Profile) -> Result<(), Failure> {
    context.policy_leaves_free(Managed::Server, &profile.url)?;
    context.policy_leaves_free(Managed::Gateway, &profile.url)
}
