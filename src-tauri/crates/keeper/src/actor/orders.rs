//! Signing in and out at the user's word, one order at a time.

use roomkey_control_room::{Client, Credentials, Grant};
use roomkey_protocol::{Code, Failure, Level, Method, Profile, Route, Secret, Slot};
use roomkey_session::Attempt;
use tokio::sync::oneshot;

use super::driver::Driver;
use super::saved::Saved;
use crate::accounts::account_of;
use crate::clock;
use crate::sign_in::{proxy_password, secret_needed};

/// A checked request to sign in.
pub struct Application {
    /// The profile as it will be if the sign-in succeeds.
    pub profile: Profile,
    /// None to use the saved one.
    pub secret: Option<Secret>,
    pub remember: bool,
    pub retry_saved: bool,
    pub mfa_code: Option<Secret>,
    pub proxy_password: Option<Secret>,
}

type Reply<T> = oneshot::Sender<Result<T, Failure>>;

pub enum Order {
    SignIn(Box<Application>, Reply<Profile>),
    SignOut(Reply<bool>),
}

pub enum Underway {
    SignIn(Box<Candidate>, Reply<Profile>),
    SignOut { on_server: bool, reply: Reply<bool> },
}

pub struct Candidate {
    pub profile: Profile,
    pub route: Route,
    pub credentials: Credentials,
    remember: bool,
    /// The saved secret had failed before this sign-in, whose success would clear that mark.
    withheld: bool,
    pub failure: Option<Failure>,
}

impl Driver {
    pub fn start_order(&mut self) {
        while self.underway.is_none() && !self.stopping {
            match self.orders.pop_front() {
                None => return,
                Some(Order::SignOut(reply)) => {
                    self.underway = Some(Underway::SignOut {
                        on_server: !self.stored.awaits_keyring,
                        reply,
                    });
                    (self.stored.awaits_keyring, self.stored.untouched) = (false, false);
                    self.session.sign_out(clock::now());
                    self.save_secret(None, false);
                    self.services.vault.set(&self.profile.id, Slot::Token, None);
                    self.session.set_policy(clock::now(), self.policy());
                }
                Some(Order::SignIn(application, reply)) => match self.candidate(*application) {
                    Ok((candidate, attempt)) => {
                        self.underway = Some(Underway::SignIn(Box::new(candidate), reply));
                        if attempt == Attempt::Saved {
                            // A rejection must be written down, whatever was there before.
                            self.save_secret(self.saved_secret(), true);
                            self.stored.untouched = false;
                        }
                        self.session.sign_in(clock::now(), attempt);
                    }
                    Err(failure) => drop(reply.send(Err(failure))),
                },
            }
        }
    }

    fn candidate(&self, application: Application) -> Result<(Candidate, Attempt), Failure> {
        let Application {
            mut profile,
            mut remember,
            ..
        } = application;
        let same_account = account_of(&profile) == self.stored.account;
        let saved = self.saved_secret().filter(|_| same_account);
        let view = self.session.view();
        let secret = match (application.secret, &saved) {
            (Some(secret), _) => secret,
            (None, None) => {
                return Err(secret_needed(
                    "No API key or password is saved for this account.",
                ));
            }
            (None, Some(_)) if self.session.withholds_secret() && !application.retry_saved => {
                return Err(Failure::new(
                    Code::SecretNeeded,
                    "The saved API key or password has failed, and sending it again could disable the account.",
                    "Enter a current one, or retry the saved one if you know the cause is fixed.",
                ));
            }
            (None, Some(saved)) => {
                (profile.method, remember) = (saved.method, true);
                saved.secret.clone()
            }
        };
        let attempt = match saved {
            _ if !same_account || profile.method == Method::Token => Attempt::Unrelated,
            Some(saved) if saved.secret == secret => Attempt::Saved,
            _ => Attempt::Typed,
        };
        let kept = self.route.proxy_password.clone();
        let route = Route {
            proxy_password: proxy_password(
                &self.profile,
                &profile,
                application.proxy_password,
                kept,
            ),
            ..self.services.route_of(&profile)
        };
        // Sent later without its one-time code, the secret would only count as a failure.
        let remember =
            remember && application.mfa_code.is_none() && profile.method != Method::Token;
        let credentials = Credentials {
            user: profile.user.clone(),
            method: profile.method,
            secret,
            mfa_code: application.mfa_code,
            multi_session: view.multi_session.filter(|_| same_account),
        };
        Ok((
            Candidate {
                profile,
                route,
                credentials,
                remember,
                withheld: self.session.withholds_secret(),
                failure: None,
            },
            attempt,
        ))
    }

    /// The user's sign-in worked: its account, route and secret are now the profile's.
    pub fn adopt(&mut self, grant: &Grant) {
        let saved = self.saved_secret();
        let Some(Underway::SignIn(candidate, _)) = &mut self.underway else {
            return;
        };
        let Candidate {
            profile,
            route,
            credentials,
            remember,
            withheld,
            ..
        } = &mut **candidate;
        let named = grant
            .access
            .as_ref()
            .map(|access| &access.username)
            .filter(|name| !name.is_empty());
        if let Some(name) = named
            .filter(|name| profile.method == Method::Token && !is_same_user(&profile.user, name))
        {
            profile.user.clone_from(name);
        }

        let same_account = account_of(profile) == self.stored.account;
        let saved = saved.filter(|_| same_account);
        let old_one_is_good = same_account && !*withheld;
        let keep = if *remember {
            let unchanged = saved.filter(|saved| {
                (saved.method, &saved.secret) == (credentials.method, &credentials.secret)
            });
            Some(
                unchanged
                    .unwrap_or_else(|| Saved::new(credentials.method, credentials.secret.clone())),
            )
        } else {
            // An API key cannot be looked up again, so signing in another way once leaves it be.
            saved.filter(|saved| saved.method != credentials.method && old_one_is_good)
        };
        if let Some(old) = self.token.clone().filter(|_| {
            !same_account && self.session.holds_token() && credentials.method != Method::Token
        }) {
            let (client, limit) = (
                self.client.clone(),
                clock::duration(self.session.life().patience()),
            );
            tokio::spawn(async move { client.log_out(&old, limit).await });
        }
        if route.proxy_password != self.route.proxy_password {
            self.services.vault.set(
                &profile.id,
                Slot::ProxyPassword,
                route.proxy_password.clone(),
            );
        }
        (self.profile, self.route, self.client) =
            (profile.clone(), route.clone(), Client::new(route));
        (self.stored.awaits_keyring, self.stored.untouched) = (false, false);
        self.stored.account = account_of(&self.profile);
        self.save_secret(keep, old_one_is_good);
        self.shared
            .lock()
            .rights
            .take_if(|rights| !rights.is_for(&self.stored.account));
    }

    /// Replies to the order under way if the rules are done with it. Returns whether they were.
    pub fn finish_order(&mut self) -> bool {
        match self.underway.take_if(|_| !self.session.has_order()) {
            None => return false,
            Some(Underway::SignOut { on_server, reply }) => {
                self.token = None;
                self.note(Level::Info, "Signed out.");
                let _ = reply.send(Ok(on_server));
            }
            Some(Underway::SignIn(candidate, reply)) => {
                if let Some(failure) = &candidate.failure {
                    self.note(
                        Level::Error,
                        format!("Signing in failed. {}", failure.cause),
                    );
                    self.follow_keyring();
                }
                let _ = reply.send(candidate.failure.map_or(Ok(candidate.profile), Err));
            }
        }
        true
    }
}

/// Servers may name a `DOMAIN\user` without the domain.
fn is_same_user(ours: &str, theirs: &str) -> bool {
    let (ours, theirs) = (ours.to_lowercase(), theirs.to_lowercase());
    ours == theirs
        || ours
            .split_once('\\')
            .is_some_and(|(_, name)| name == theirs)
}
