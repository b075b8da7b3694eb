//! Carries out each command, whether it came from the window or the socket.

use roomkey_control_room::{claims, clean_connection};
use roomkey_protocol::{Answer, Code, Command, Failure, ProfileEdit, Proxy, Settings, Slot, State};
use roomkey_session::Want;
use roomkey_store::check_profile_name;

use crate::core::Core;
use crate::reminders;
use crate::rights::Rights;

impl Core {
    pub async fn command(&self, command: Command) -> Result<Answer, Failure> {
        match command {
            Command::Snapshot => {
                self.profiles.lock().follow_file();
                self.settled().await;
                return Ok(Answer::Snapshot(self.snapshot()));
            }
            Command::SignIn(request) => return self.sign_in(*request).await,
            Command::SignOut { profile } => {
                let on_server = self.actor(profile.as_deref())?.sign_out().await?;
                self.flush_keyring().await;
                return Ok(Answer::SignedOut { on_server });
            }
            Command::Refresh { profile } => drop(
                self.actor(profile.as_deref())?
                    .obtain(Want::Refresh)
                    .await?,
            ),
            Command::Check { profile } => self.actor(profile.as_deref())?.suspect(),
            Command::Pause { profile } => self.actor(profile.as_deref())?.set_paused(true).await?,
            Command::Resume { profile } => {
                self.actor(profile.as_deref())?.set_paused(false).await?
            }
            Command::Copy { profile, what } => {
                return Ok(Answer::Copied {
                    good_until: self.copy(profile.as_deref(), what).await?,
                });
            }

            Command::UseProfile { profile } => self.use_profile(&profile)?,
            Command::RenameProfile { profile, to } => self.rename_profile(&profile, &to)?,
            Command::RemoveProfile { profile } => self.remove_profile(&profile).await?,
            Command::EditProfile { profile, edit } => self.edit_profile(&profile, *edit)?,
            Command::SetSettings { settings } => self.set_settings(settings)?,
            Command::RetryKeyring => {
                self.services.vault.retry();
                self.flush_keyring().await;
            }

            Command::Access { profile } => {
                return Ok(Answer::Access(Box::new(
                    self.rights(profile.as_deref())?.view(),
                )));
            }
            Command::Can { profile, question } => {
                let access = self.rights(profile.as_deref())?.access;
                return Ok(Answer::Verdicts(match question {
                    Some(question) => vec![roomkey_access::can(&access, &question)?],
                    None => roomkey_access::tasks(&access),
                }));
            }
            Command::Explain {
                profile,
                method,
                path,
            } => {
                let access = self.rights(profile.as_deref())?.access;
                return Ok(Answer::Verdicts(roomkey_access::explain(
                    &access, &method, &path,
                )));
            }
            Command::Diff { left, right } => {
                let (left, right) = (self.rights(Some(&left))?, self.rights(Some(&right))?);
                return Ok(Answer::Difference(roomkey_access::difference(
                    &left.access,
                    &right.access,
                )));
            }
            Command::Claims { profile } => {
                let token = self
                    .services
                    .vault
                    .get(&self.actor(profile.as_deref())?.id, Slot::Token);
                return Ok(Answer::Claims(
                    token.as_ref().map(claims).unwrap_or_default(),
                ));
            }
            Command::Activity { profile } => {
                return Ok(Answer::Activity(
                    self.actor(profile.as_deref())?
                        .shared
                        .lock()
                        .journal
                        .lines(),
                ));
            }

            Command::SetGateway { profile, change } => {
                self.set_gateway(profile.as_deref(), change).await?
            }
            Command::GatewayCalls { profile } => {
                return Ok(Answer::GatewayCalls(
                    self.profiles.lock().find(profile.as_deref())?.door.calls(),
                ));
            }
            Command::Doctor { profile, url } => {
                return Ok(Answer::Findings(
                    self.doctor(profile.as_deref(), url.as_deref()).await?,
                ));
            }
        }
        Ok(Answer::Done)
    }

    fn rights(&self, name: Option<&str>) -> Result<Rights, Failure> {
        let mut profiles = self.profiles.lock();
        let entry = profiles.find(name)?;
        let (name, shared) = (&entry.profile.name, entry.actor.shared.lock());
        if shared.view.state == State::SignedOut {
            let cause = format!("The profile \"{name}\" is signed out.");
            return Err(Failure::new(
                Code::SignedOut,
                cause,
                "Sign in to see its roles and permissions.",
            ));
        }
        shared.rights.clone().ok_or_else(|| {
            Failure::new(
                Code::SecretNeeded,
                format!("The server has not said what \"{name}\" may do; some say so only at a full sign-in."),
                "Sign in with an API key or a password.",
            )
        })
    }

    fn use_profile(&self, name: &str) -> Result<(), Failure> {
        let mut profiles = self.profiles.lock();
        let name = profiles.find(Some(name))?.profile.name.clone();
        profiles.update(|config| {
            config.default_profile = Some(name);
            Ok(())
        })
    }

    fn rename_profile(&self, name: &str, to: &str) -> Result<(), Failure> {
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

    fn edit_profile(&self, name: &str, edit: ProfileEdit) -> Result<(), Failure> {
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

    fn set_settings(&self, settings: Settings) -> Result<(), Failure> {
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
