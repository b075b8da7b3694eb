//! What Roomkey keeps, in the types of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use roomkey_protocol::{Failure, Home, Profile, Settings};
use serde::{Serialize, de::DeserializeOwned};

use crate::internal::{self, Vault};

pub fn check_profile_name(typed: &str) -> Result<String, Failure> {
    Ok(internal::check_profile_name(typed)?)
}

pub fn decode_text(bytes: &[u8]) -> Result<String, Failure> {
    Ok(internal::decode_text(bytes)?)
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Config {
    pub default_profile: Option<String>,
    pub settings: Settings,
    pub profiles: Vec<Profile>,
}

fn released(new: internal::Config) -> Config {
    Config {
        default_profile: new.default_profile,
        settings: new.settings.into(),
        profiles: new.profiles.into_iter().map(Into::into).collect(),
    }
}

pub struct ConfigFile(internal::ConfigFile, Option<Failure>);

impl ConfigFile {
    pub fn new(home: &Home) -> Self {
        Self(internal::ConfigFile::new(home), None)
    }

    pub fn load(&mut self) -> Result<Config, Failure> {
        let config = self.0.load();
        self.1 = self.0.ignored().cloned().map(Into::into);
        Ok(released(config?))
    }

    pub fn ignored(&self) -> Option<&Failure> {
        self.1.as_ref()
    }

    pub fn changed(&self) -> bool {
        self.0.changed()
    }

    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Config) -> Result<(), Failure>,
    ) -> Result<Config, Failure> {
        let config = self.0.update(|new| {
            let mut old = released(new.clone());
            change(&mut old)?;
            (new.default_profile, new.settings) = (old.default_profile, old.settings.into());
            new.profiles = old.profiles.into_iter().map(Into::into).collect();
            Ok(())
        });
        self.1 = self.0.ignored().cloned().map(Into::into);
        Ok(released(config?))
    }
}

#[derive(Clone)]
pub struct StateFiles(internal::StateFiles);

impl StateFiles {
    pub fn new(home: &Home) -> Self {
        Self(internal::StateFiles::new(home))
    }

    pub fn ids(&self) -> Vec<String> {
        self.0.ids()
    }

    delegate::delegate! { #[expr(Ok($?))] to self.0 {
        pub fn read<T: DeserializeOwned>(&self, id: &str, kind: &str) -> Result<Option<T>, Failure>;
        pub fn read_shared<T: DeserializeOwned>(&self, kind: &str) -> Result<Option<T>, Failure>;
        pub fn write<T: Serialize>(&self, id: &str, kind: &str, value: &T, durable: bool) -> Result<(), Failure>;
        pub fn write_shared<T: Serialize>(&self, kind: &str, value: &T, durable: bool) -> Result<(), Failure>;
        pub fn remove(&self, id: &str) -> Result<(), Failure>;
    } }
}

impl Vault {
    pub fn problem(&self) -> Option<Failure> {
        self.failure().map(Into::into)
    }
}
