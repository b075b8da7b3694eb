//! Changes to profiles and settings that need no sign-in.

use roomkey_control_room::clean_connection;
use roomkey_protocol::{Code, Failure, ProfileEdit, Proxy, Settings, Slot};
use roomkey_store::check_profile_name;

use crate::core::Core;
use crate::reminders;

impl Core {
    pub fn use_profile(&self, name: &str) -> Result<(), Failure> {
        let mut profiles = self.profiles.lock();
        let name = profiles.find(Some(name))?.profile.name.clone();
        profiles.update(|config| {
            config.default_profile = Some(name);
            Ok(())
        })
    }

    pub fn rename_profile(&self, name: &str, to: &str) -> Result<(), Failure> {
        let to = check_profile_name(to)?;
        let mut profiles = self.profiles.lock();
        let old = profiles.find(Some(name))?.profile.clone();
        if profiles
            .named(&to)
            .is_some_and(|other| other.profile.id != old.id)
        {
            return Err(name_taken(&to));
        }
        profiles.update(|config| {
            if config.default_profile.as_ref() == Some(&old.name) {
                config.default_profile = Some(to.clone());
            }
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

    pub fn edit_profile(&self, name: &str, edit: ProfileEdit) -> Result<(), Failure> {
        let connection = edit.connection.as_ref().map(clean_connection).transpose()?;
        let expires = edit
            .api_key_expires
            .as_deref()
            .map(reminders::clean_date)
            .transpose()?;
        let mut profiles = self.profiles.lock();
        profiles.check_writable()?;
        let entry = profiles.find(Some(name))?;
        let (before, actor) = (entry.profile.clone(), entry.actor.clone());

        let mut profile = before.clone();
        profile.production = edit.production.unwrap_or(profile.production);
        profile.auto_sign_in = edit.auto_sign_in.unwrap_or(profile.auto_sign_in);
        profile.api_key_expires = expires.unwrap_or(profile.api_key_expires);
        profile.connection = connection.unwrap_or(profile.connection);
        roomkey_control_room::clean_address(&profile.url, profile.connection.allow_http)?;

        let vault = &self.services.vault;
        let kept = vault.get(&profile.id, Slot::ProxyPassword);
        let password =
            crate::sign_in::proxy_password(&before, &profile, edit.proxy_password, kept.clone());
        profiles.edit(&profile.id, |stored| *stored = profile.clone())?;
        if password != kept || !matches!(profile.connection.proxy, Proxy::Manual { .. }) {
            vault.set(&profile.id, Slot::ProxyPassword, password);
            actor.configure(profile.clone(), profiles.settings.check_seconds);
            profiles.tend_gateways();
        }
        reminders::remind(&self.services, &profile);
        Ok(())
    }

    pub fn set_settings(&self, settings: Settings) -> Result<(), Failure> {
        self.profiles.lock().update(|config| {
            config.settings = settings;
            Ok(())
        })
    }
}

pub fn name_taken(name: &str) -> Failure {
    Failure::new(
        Code::BadProfileName,
        format!("There is already a profile called \"{name}\"."),
        "Choose another name.",
    )
}
