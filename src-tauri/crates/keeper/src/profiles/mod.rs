//! Keeps a session open, and a gateway if it is on, for each profile in `config.toml`.

mod default;
mod gateway;
mod gateway_session;
pub mod reminders;
mod tool_keys;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use roomkey_control_room::internal::clean_address;
use roomkey_protocol::internal::{
    Code, CompanyPolicy, Failure, Home, Profile, Settings, find_named,
};
use roomkey_protocol::words::printable;
use roomkey_store::internal::{Config, ConfigFile, Edit};

use crate::machine::record::{Event, Remark};
use crate::machine::{Machine, notices, stopping};
use crate::sessions::Sessions;
pub use gateway::ProfileGateway;
pub use tool_keys::ToolKeys;

pub struct Profiles {
    machine: Arc<Machine>,
    sessions: Arc<Sessions>,
    file: ConfigFile,
    /// Why the file cannot be used. The last good reading stays in force meanwhile.
    broken: Option<Failure>,
    closed: bool,
    /// The last good reading. The entries have its profiles as the policy makes them.
    config: Config,
    policy: Arc<CompanyPolicy>,
    entries: Vec<Entry>,
    sign_in_turns: HashMap<String, Arc<tokio::sync::Mutex<()>>>,
}

pub struct Entry {
    pub profile: Profile,
    pub gateway: ProfileGateway,
}

impl Profiles {
    pub fn load(home: &Home, machine: Arc<Machine>, sessions: Arc<Sessions>) -> Self {
        let mut profiles = Self {
            machine,
            sessions,
            file: ConfigFile::new(home),
            broken: None,
            closed: false,
            config: Config::default(),
            policy: Arc::default(),
            entries: Vec::new(),
            sign_in_turns: HashMap::new(),
        };
        profiles.set_policy(roomkey_policy::internal::in_force());
        // An empty file is left for `follow_file`, since an editor may be about to fill it.
        if !profiles.file.is_empty() {
            let reading = profiles.file.load();
            profiles.take(reading);
        }
        profiles
    }

    pub fn set_policy(&mut self, policy: Arc<CompanyPolicy>) {
        let problem = policy.problem.clone();
        if self.machine.set_condition(Code::Policy, problem)
            && let Some(problem) = policy.unread()
        {
            let title = "Roomkey cannot read your company's policy";
            self.machine.notify(notices::about_machine(title, problem));
        }
        self.sessions.set_company_policy(policy.clone());
        self.policy = policy;
        self.follow_profiles(false, Some("company policy"));
    }

    /// Takes up a hand edit. False while the file is still being saved, which changes nothing.
    pub fn follow_file(&mut self) -> bool {
        if self.closed {
            return true;
        }
        match self.file.follow(Instant::now()) {
            Edit::None => {}
            Edit::UnderWay => return false,
            Edit::Finished(reading) => self.take(reading),
        }
        true
    }

    fn take(&mut self, reading: Result<Config, Failure>) {
        match reading.and_then(with_clean_addresses) {
            Ok(config) => self.apply(config, Some("config.toml")),
            Err(failure) => {
                self.guard_if_in_doubt();
                self.machine
                    .set_condition(Code::Config, Some(failure.clone()));
                if self.broken.is_none() {
                    self.machine.notify(notices::about_machine(
                        "Roomkey cannot use its settings",
                        &failure,
                    ));
                }
                self.broken = Some(failure);
            }
        }
    }

    /// A broken file may be meant to guard one more profile, and cannot say which.
    fn guard_if_in_doubt(&mut self) {
        let profiles = &mut self.config.profiles;
        if self.file.guards_meant() > profiles.iter().filter(|it| it.guard).count() {
            profiles.iter_mut().for_each(|it| it.guard = true);
            self.follow_profiles(false, None);
        }
    }

    /// Fails if a change could not be saved now.
    pub fn check_writable(&mut self) -> Result<(), Failure> {
        if !self.follow_file() {
            return Err(Failure::new(
                Code::Config,
                "Another program is saving config.toml, so nothing was changed.",
                "Try again in a moment.",
            ));
        }
        if self.closed {
            return Err(stopping());
        }
        self.broken.clone().map_or(Ok(()), Err)
    }

    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Config) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.update_then(change, || {})
    }

    /// `once_saved` runs before any session or gateway hears of the change.
    pub fn update_then(
        &mut self,
        change: impl FnOnce(&mut Config) -> Result<(), Failure>,
        once_saved: impl FnOnce(),
    ) -> Result<(), Failure> {
        self.check_writable()?;
        let config = self
            .file
            .update(|config| default::keep_through(config, change));
        let config = config.and_then(with_clean_addresses)?;
        once_saved();
        self.apply(config, None);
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

    fn apply(&mut self, config: Config, editor: Option<&str>) {
        self.broken = None;
        self.machine
            .set_notifications(config.settings.notifications);
        let ignored = self.file.ignored().cloned();
        if let (true, Some(ignored)) = (
            self.machine.set_condition(Code::Config, ignored.clone()),
            ignored,
        ) {
            self.machine.notify(notices::about_machine(
                "Roomkey ignores a setting",
                &ignored,
            ));
        }
        let checks_changed = self.settings().check_seconds != config.settings.check_seconds;
        self.config = config;
        self.follow_profiles(checks_changed, editor);
    }

    /// A guard that is switched is logged under `editor`. A command has none, and logs for itself.
    fn follow_profiles(&mut self, checks_changed: bool, editor: Option<&str>) {
        let check_seconds = self.settings().check_seconds;
        let mut before = std::mem::take(&mut self.entries);
        for profile in &self.config.profiles {
            let profile = self.policy.bind(profile.clone());
            let known = before.iter().position(|it| it.profile.id == profile.id);
            let known = known.map(|index| before.swap_remove(index));
            let is_switched = |_: &&str| {
                known
                    .as_ref()
                    .is_some_and(|it| it.profile.guard != profile.guard)
            };
            if let Some(who) = editor.filter(is_switched) {
                let event = Event::of_guard(&profile.id, who, Remark::of_switch(profile.guard));
                drop(self.machine.record.write(event, profile.name.clone()));
            }
            if checks_changed || known.as_ref().is_none_or(|it| it.profile != profile) {
                self.sessions.configure(&profile, check_seconds);
            }
            let gateway = known.map(|entry| entry.gateway).unwrap_or_default();
            self.entries.push(Entry { profile, gateway });
        }
        // A profile deleted by hand keeps its secrets, so that undoing the edit brings it back.
        for entry in before {
            self.sessions.close(&entry.profile.id);
        }
        self.follow_gateways();
        self.machine.mark_changed();
    }

    pub fn follow_gateways(&mut self) {
        for Entry { profile, gateway } in &mut self.entries {
            gateway.follow(&self.machine, profile, &self.sessions);
        }
    }

    /// Brings the gateway in line with the change.
    pub fn change_gateway<T>(
        &mut self,
        id: &str,
        change: impl FnOnce(&mut ProfileGateway) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let entry = self.entries.iter_mut().find(|it| it.profile.id == id);
        let Entry { profile, gateway } = entry.ok_or_else(stopping)?;
        let outcome = change(gateway);
        gateway.follow(&self.machine, profile, &self.sessions);
        outcome
    }

    pub fn allow_stand_in_key(&mut self, id: &str) {
        if let Some(entry) = self.entries.iter_mut().find(|it| it.profile.id == id) {
            entry.gateway.allow_stand_in_key();
        }
    }

    pub fn note_new_gateway_key(&mut self, id: &str) {
        if let Some(entry) = self.entries.iter_mut().find(|it| it.profile.id == id) {
            entry.gateway.set_key_exposed(&self.machine, id, false);
        }
    }

    /// Sign-ins to one name take turns, so that two first ones cannot both create it.
    pub fn sign_in_turn(&mut self, name: &str) -> Arc<tokio::sync::Mutex<()>> {
        self.sign_in_turns
            .entry(name.to_lowercase())
            .or_default()
            .clone()
    }

    pub fn is_broken(&self) -> bool {
        self.broken.is_some()
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn settings(&self) -> &Settings {
        &self.config.settings
    }

    pub fn policy(&self) -> &CompanyPolicy {
        &self.policy
    }

    /// The profile as `config.toml` has it, whatever the policy makes of it.
    pub fn as_written(&self, name: &str) -> Option<&Profile> {
        find_named(&self.config.profiles, name, |profile| profile)
    }

    pub fn default_name(&self) -> Option<&str> {
        let entry = default::among(
            &self.entries,
            self.config.default_profile.as_deref(),
            |it| &it.profile,
        );
        entry.map(|entry| entry.profile.name.as_str())
    }

    pub fn named(&self, name: &str) -> Option<&Entry> {
        find_named(&self.entries, name, |entry| &entry.profile)
    }

    /// The profile with this name, or the default one.
    pub fn find(&self, name: Option<&str>) -> Result<&Entry, Failure> {
        if self.closed {
            return Err(stopping());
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
        let cause = match name.or(self.config.default_profile.as_deref()) {
            Some(name) => format!("There is no profile called \"{}\".", printable(name)),
            None => "No profile is the default.".to_owned(),
        };
        Failure::new(
            Code::UnknownProfile,
            cause,
            format!("Choose one of: {}.", names.join(", ")),
        )
    }

    /// Shuts the gateways and refuses all further work.
    pub fn close(&mut self) {
        self.closed = true;
        for mut entry in self.entries.drain(..) {
            entry.gateway.save_uses(true);
        }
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
