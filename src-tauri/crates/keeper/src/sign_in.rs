//! A sign-in by the user: checks what was typed, and saves the profile only if it works.

use roomkey_control_room::{clean_address, clean_code, clean_connection, clean_secret, clean_user};
use roomkey_protocol::{Answer, Code, Failure, Method, Profile, Secret, SignIn};
use roomkey_store::{check_profile_name, new_profile_id};

use crate::actor::{Actor, Application};
use crate::core::Core;
use crate::edits::name_taken;

const FIRST_PROFILE: &str = "default";

impl Core {
    pub async fn sign_in(&self, request: SignIn) -> Result<Answer, Failure> {
        let name = match &request.profile {
            Some(name) => check_profile_name(name)?,
            None => match self.profiles.lock().find(None) {
                Ok(entry) => entry.profile.name.clone(),
                Err(failure) if failure.code == Code::SignedOut => FIRST_PROFILE.to_owned(),
                Err(failure) => return Err(failure),
            },
        };
        let turn = self
            .sign_in_turns
            .lock()
            .entry(name.to_lowercase())
            .or_default()
            .clone();
        let _turn = turn.lock().await;

        let (known, check_seconds) = {
            let mut profiles = self.profiles.lock();
            profiles.check_writable()?;
            let known = profiles
                .named(&name)
                .map(|entry| (entry.profile.clone(), entry.actor.clone()));
            (known, profiles.settings.check_seconds)
        };
        let is_new = known.is_none();
        if !is_new && request.new_profile == Some(true) {
            return Err(name_taken(&name));
        }
        let before = known.as_ref().map_or_else(
            || Profile {
                id: new_profile_id(),
                name,
                ..Profile::default()
            },
            |(profile, _)| profile.clone(),
        );
        let application = application(&before, request)?;
        let actor = match known {
            Some((_, actor)) => actor,
            None => Actor::start(
                self.services.clone(),
                application.profile.clone(),
                check_seconds,
            ),
        };

        let saved = match actor.sign_in(application).await {
            Ok(profile) => self.save_profile(&profile, &actor).map(|()| profile),
            Err(failure) => Err(failure),
        };
        match saved {
            Ok(profile) => {
                self.flush_keyring().await;
                Ok(Answer::SignedIn {
                    profile: profile.name,
                    user: profile.user,
                })
            }
            Err(failure) => {
                if is_new {
                    // It is signed in only if saving failed, and that failure is the one to tell.
                    let _ = actor.sign_out().await;
                    self.discard(&actor).await;
                }
                Err(failure)
            }
        }
    }

    /// Writes only what a sign-in decides, since the rest may have been edited meanwhile.
    fn save_profile(&self, signed_in: &Profile, actor: &Actor) -> Result<(), Failure> {
        self.profiles
            .lock()
            .update_with(Some(actor.clone()), |config| {
                match config
                    .profiles
                    .iter_mut()
                    .find(|profile| profile.id == signed_in.id)
                {
                    Some(profile) => {
                        let Profile {
                            url,
                            user,
                            method,
                            connection,
                            production,
                            ..
                        } = signed_in.clone();
                        *profile = Profile {
                            url,
                            user,
                            method,
                            connection,
                            production,
                            ..profile.clone()
                        };
                    }
                    None => config.profiles.push(signed_in.clone()),
                }
                if config.profiles.len() == 1 {
                    config.default_profile = Some(signed_in.name.clone());
                }
                Ok(())
            })
    }
}

fn application(before: &Profile, request: SignIn) -> Result<Application, Failure> {
    let mut profile = before.clone();
    if let Some(connection) = &request.connection {
        profile.connection = clean_connection(connection)?;
    }
    profile.url = clean_address(
        request.url.as_ref().unwrap_or(&before.url),
        profile.connection.allow_http,
    )?;
    profile.method = request.method.unwrap_or(before.method);
    profile.production = request.production.unwrap_or(before.production);
    let user = request.user.as_ref().unwrap_or(&before.user);
    let names_its_user = profile.method == Method::Token && user.trim().is_empty();
    profile.user = if names_its_user {
        String::new()
    } else {
        clean_user(user)?
    };

    let typed_code = request
        .mfa_code
        .filter(|code| !code.expose().trim().is_empty());
    let mfa_code = typed_code.as_ref().map(clean_code).transpose()?;
    Ok(Application {
        secret: request
            .secret
            .map(|secret| clean_secret(profile.method, &secret))
            .transpose()?,
        remember: request.remember.unwrap_or(profile.method == Method::ApiKey),
        retry_saved: request.retry_saved.unwrap_or(false),
        proxy_password: request.proxy_password,
        mfa_code,
        profile,
    })
}

/// A saved proxy password is never sent to another proxy. An empty one clears it.
pub fn proxy_password(
    before: &Profile,
    after: &Profile,
    typed: Option<Secret>,
    kept: Option<Secret>,
) -> Option<Secret> {
    typed
        .or(kept.filter(|_| before.connection.proxy == after.connection.proxy))
        .filter(|password| !password.expose().is_empty())
}

pub fn secret_needed(cause: &str) -> Failure {
    Failure::new(
        Code::SecretNeeded,
        cause,
        "Enter an API key, a password or a token.",
    )
}
