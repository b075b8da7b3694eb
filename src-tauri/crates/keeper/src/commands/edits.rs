//! Changes to profiles and settings that need no sign-in.

use roomkey_control_room::internal::clean_connection;
use roomkey_protocol::internal::{Code, Failure, ProfileEdit, Settings};
use roomkey_store::internal::{Config, check_profile_name};

use super::context::Context;
use crate::profiles::reminders;

pub fn use_profile(context: &Context, name: &str) -> Result<(), Failure> {
    let mut profiles = context.profiles.lock();
    let name = profiles.find(Some(name))?.profile.name.clone();
    profiles.update(|config| {
        config.default_profile = Some(name);
        Ok(())
    })
}

pub fn rename(context: &Context, name: &str, to: &str) -> Result<(), Failure> {
    let to = check_profile_name(to)?;
    let mut profiles = context.profiles.lock();
    let old = profiles.find(Some(name))?.profile.clone();
    if profiles
        .named(&to)
        .is_some_and(|other| other.profile.id != old.id)
    {
        return Err(name_taken(&to));
    }
    profiles.update(|config| {
        if let Some(profile) = config
            .profiles
            .iter_mut()
            .find(|profile| profile.id == old.id)
        {
            profile.name = to;
        }
        Ok(())
    })
}

pub fn edit(context: &Context, name: &str, edit: ProfileEdit) -> Result<(), Failure> {
    let connection = edit.connection.as_ref().map(clean_connection).transpose()?;
    let expires = edit
        .api_key_expires
        .as_deref()
        .map(reminders::clean_date)
        .transpose()?;
    let mut profiles = context.profiles.lock();
    profiles.check_writable()?;
    let found = &profiles.find(Some(name))?.profile;
    let mut profile = profiles.as_written(&found.name).unwrap_or(found).clone();
    profile.production = edit.production.unwrap_or(profile.production);
    profile.auto_sign_in = edit.auto_sign_in.unwrap_or(profile.auto_sign_in);
    profile.api_key_expires = expires.unwrap_or(profile.api_key_expires);
    profile.connection = connection.unwrap_or(profile.connection);
    roomkey_control_room::internal::clean_address(&profile.url, profile.connection.allow_http)?;

    let save = |config: &mut Config| {
        let stored = config.profiles.iter_mut().filter(|it| it.id == profile.id);
        stored.for_each(|stored| stored.clone_from(&profile));
        Ok(())
    };
    // Runs before sessions and gateways hear of the change. Otherwise a new proxy would be sent the
    // old proxy's password.
    let connect = || {
        context
            .sessions
            .set_connection(&profile, edit.proxy_password)
    };
    profiles.update_then(save, connect)?;
    reminders::remind(&context.machine, &profile);
    Ok(())
}

pub fn set_settings(context: &Context, settings: Settings) -> Result<(), Failure> {
    context.profiles.lock().update(|config| {
        config.settings = settings;
        Ok(())
    })
}

pub fn name_taken(name: &str) -> Failure {
    Failure::new(
        Code::BadProfileName,
        format!("There is already a profile called \"{name}\"."),
        "Choose another name.",
    )
}
