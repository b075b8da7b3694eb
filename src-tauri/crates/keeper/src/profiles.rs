//! Keeps one actor running for each profile in `config.toml`.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use roomkey_control_room::clean_address;
use roomkey_protocol::words::printable;
use roomkey_protocol::{Code, Failure, Home, Profile, Settings, find_named};
use roomkey_store::{Config, ConfigFile};

use crate::actor::Actor;
use crate::core;
use crate::gateways::Door;
use crate::notices;
use crate::services::Services;

pub struct Profiles {
    services: Arc<Services>,
    file: ConfigFile,
    /// Why the file cannot be used. The last good reading stays in force meanwhile.
    broken: Option<Failure>,
    closed: bool,
    default: Option<String>,
    pub settings: Settings,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub profile: Profile,
    pub actor: Actor,
    pub door: Door,
}

impl Profiles {
    pub fn load(home: &Home, services: Arc<Services>) -> Self {
        let mut profiles = Self {
            services,
            file: ConfigFile::new(home),
            broken: None,
            closed: false,
            default: None,
            settings: Settings::default(),
            entries: Vec::new(),
        };
        profiles.read_file();
        profiles
    }

    pub fn follow_file(&mut self) {
        if !self.closed && self.file.changed() {
            self.read_file();
        }
    }

    fn read_file(&mut self) {
        match self.file.load().and_then(with_clean_addresses) {
            Ok(config) => self.apply(config, None),
            Err(failure) => {
                if self
                    .services
                    .set_condition(Code::Config, Some(failure.clone()))
                {
                    self.services.notify(notices::about_machine(
                        "Roomkey cannot use its settings",
                        &failure,
                    ));
                }
                self.broken = Some(failure);
            }
        }
    }

    /// Fails if a change could not be saved now.
    pub fn check_writable(&mut self) -> Result<(), Failure> {
        self.follow_file();
        if self.closed {
            return Err(core::stopping());
        }
        self.broken.clone().map_or(Ok(()), Err)
    }

    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Config) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.update_with(None, change)
    }

    /// `newcomer` already runs for a profile that the change adds.
    pub fn update_with(
        &mut self,
        newcomer: Option<Actor>,
        change: impl FnOnce(&mut Config) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.check_writable()?;
        let config = self.file.update(change).and_then(with_clean_addresses)?;
        self.apply(config, newcomer);
        Ok(())
    }

    pub fn edit(&mut self, id: &str, change: impl FnOnce(&mut Profile)) -> Result<(), Failure> {
        self.update(|config| {
            config
                .profiles
                .iter_mut()
                .find(|profile| profile.id == id)
                .map(change);
            Ok(())
        })
    }

    fn apply(&mut self, config: Config, mut newcomer: Option<Actor>) {
        self.broken = None;
        self.services.set_condition(Code::Config, None);
        self.services
            .notifications_on
            .store(config.settings.notifications, Relaxed);
        let checks_changed = self.settings.check_seconds != config.settings.check_seconds;
        let check_seconds = config.settings.check_seconds;

        let mut before = std::mem::take(&mut self.entries);
        for profile in config.profiles {
            let entry = match before
                .iter()
                .position(|entry| entry.profile.id == profile.id)
            {
                Some(index) => {
                    let entry = before.swap_remove(index);
                    if checks_changed || entry.profile != profile {
                        entry.actor.configure(profile.clone(), check_seconds);
                    }
                    Entry { profile, ..entry }
                }
                None => Entry {
                    actor: newcomer
                        .take_if(|actor| actor.id == profile.id)
                        .unwrap_or_else(|| {
                            Actor::start(self.services.clone(), profile.clone(), check_seconds)
                        }),
                    door: Door::default(),
                    profile,
                },
            };
            self.entries.push(entry);
        }
        // A profile deleted by hand keeps its secrets, so that undoing the edit brings it back.
        for Entry { actor, .. } in before {
            tokio::spawn(async move { actor.stop().await });
        }
        self.default = config.default_profile;
        self.settings = config.settings;
        self.tend_gateways();
        self.services.mark_changed();
    }

    pub fn tend_gateways(&mut self) {
        for entry in &mut self.entries {
            entry
                .door
                .tend(&self.services, &entry.profile, &entry.actor);
        }
    }

    /// Never a guess among several: the guess could be production.
    pub fn default_name(&self) -> Option<&str> {
        let entry = match (&self.default, self.entries.as_slice()) {
            (Some(name), _) => self.named(name),
            (None, [only]) => Some(only),
            (None, _) => None,
        };
        entry.map(|entry| entry.profile.name.as_str())
    }

    pub fn named(&self, name: &str) -> Option<&Entry> {
        find_named(&self.entries, name, |entry| &entry.profile)
    }

    /// The profile with this name, or the default one.
    pub fn find(&mut self, name: Option<&str>) -> Result<&Entry, Failure> {
        self.follow_file();
        if self.closed {
            return Err(core::stopping());
        }
        let found = name
            .or(self.default_name())
            .and_then(|name| self.named(name));
        found.ok_or_else(|| self.broken.clone().unwrap_or_else(|| self.unknown(name)))
    }

    fn unknown(&self, name: Option<&str>) -> Failure {
        let names: Vec<&str> = self
            .entries
            .iter()
            .map(|entry| entry.profile.name.as_str())
            .collect();
        if names.is_empty() {
            return Failure::new(
                Code::SignedOut,
                "There is no profile yet.",
                "Sign in to a Control Room to make one.",
            );
        }
        let cause = match name.or(self.default.as_deref()) {
            Some(name) => format!("There is no profile called \"{}\".", printable(name)),
            None => "No profile is the default.".to_owned(),
        };
        Failure::new(
            Code::UnknownProfile,
            cause,
            format!("Choose one of: {}.", names.join(", ")),
        )
    }

    pub fn actors(&self) -> Vec<Actor> {
        self.entries
            .iter()
            .map(|entry| entry.actor.clone())
            .collect()
    }

    /// Shuts the gateways and refuses all further work.
    pub fn close(&mut self) -> Vec<Actor> {
        self.closed = true;
        self.entries.drain(..).map(|entry| entry.actor).collect()
    }
}

/// A hand-written address passes the same checks as a typed one.
fn with_clean_addresses(mut config: Config) -> Result<Config, Failure> {
    for profile in &mut config.profiles {
        profile.url =
            clean_address(&profile.url, profile.connection.allow_http).map_err(|failure| {
                let cause = format!(
                    "In config.toml, the url of profile \"{}\" cannot be used. {}",
                    profile.name, failure.cause
                );
                Failure::new(Code::Config, cause, failure.next)
            })?;
    }
    Ok(config)
}
