//! Carries out each command, whether it came from the window or the socket.

use roomkey_control_room::claims;
use roomkey_protocol::{Answer, Code, Command, Failure, Slot, State};
use roomkey_session::Want;

use crate::core::Core;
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
}
