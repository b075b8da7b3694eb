//! Secret Service, Keychain or Credential Manager, behind [`Keyring`].

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use keyring_core::{CredentialStore, Entry, Error};

use super::keyring::{Absence, Keyring, Trouble};

const SERVICE: &str = "roomkey";

#[derive(Default)]
pub(super) struct OsKeyring {
    store: Option<Arc<CredentialStore>>,
    lock: platform::Lock,
    seen_locked: bool,
    /// Why it was last found absent.
    pub absence: Arc<Mutex<Absence>>,
}

impl OsKeyring {
    fn with_entry<T>(
        &mut self,
        account: &str,
        call: impl Fn(&Entry) -> keyring_core::Result<T>,
    ) -> Result<T, Trouble> {
        let was_connected = self.store.is_some();
        match self.attempt(account, &call) {
            // A keyring daemon that was restarted no longer knows our connection.
            Err(Trouble::Faulty | Trouble::Absent) if was_connected => self.attempt(account, &call),
            outcome => outcome,
        }
    }

    fn attempt<T>(
        &mut self,
        account: &str,
        call: impl Fn(&Entry) -> keyring_core::Result<T>,
    ) -> Result<T, Trouble> {
        let store = match self.store.take() {
            Some(store) => store,
            None => platform::connect().map_err(|error| {
                tracing::debug!("no keyring: {error}");
                self.absent(platform::absence())
            })?,
        };
        self.require_open(true)?;
        let label = format!("Roomkey: {account}");
        let modifiers = HashMap::from_iter(platform::modifiers(&label));
        let outcome = store
            .build(SERVICE, account, Some(&modifiers))
            .and_then(|entry| call(&entry));
        match outcome {
            Ok(value) => {
                self.store = Some(store);
                Ok(value)
            }
            Err(Error::TooLong(..)) => Err(Trouble::TooLarge),
            Err(error) => {
                // Never `Debug`: some variants hold the stored bytes.
                tracing::info!("the keyring failed: {error}");
                let trouble = platform::classify(&error);
                self.seen_locked = trouble == Trouble::Locked && self.is_locked() == Some(true);
                Err(trouble)
            }
        }
    }

    /// A locked KeePassXC, and a service with no wallet, answer a search with an empty list.
    fn require_open(&mut self, may_prompt: bool) -> Result<(), Trouble> {
        match self.lock.look(may_prompt) {
            Ok(false) => Ok(()),
            Ok(true) => {
                self.seen_locked = true;
                Err(Trouble::Locked)
            }
            Err(absence) => Err(self.absent(absence)),
        }
    }

    fn is_locked(&mut self) -> Option<bool> {
        self.lock.look(false).ok()
    }

    fn absent(&self, absence: Absence) -> Trouble {
        *self.absence.lock().unwrap_or_else(PoisonError::into_inner) = absence;
        Trouble::Absent
    }
}

impl Keyring for OsKeyring {
    fn read(&mut self, account: &str) -> Result<Option<Vec<u8>>, Trouble> {
        let found = self.with_entry(account, |entry| match entry.get_secret() {
            Err(Error::NoEntry) => Ok(None),
            // With duplicates there is no telling which is current, so this reads as damaged.
            Err(Error::Ambiguous(_)) => Ok(Some(Vec::new())),
            other => other.map(Some),
        })?;
        if found.is_none() {
            self.require_open(false)?;
        }
        Ok(found)
    }

    fn write(&mut self, account: &str, value: &[u8]) -> Result<(), Trouble> {
        // `set_password` would store UTF-16 on Windows, and so halve the room.
        self.with_entry(account, |entry| match entry.set_secret(value) {
            Err(Error::Ambiguous(twins)) => {
                twins.iter().try_for_each(Entry::delete_credential)?;
                entry.set_secret(value)
            }
            other => other,
        })
    }

    fn delete(&mut self, account: &str) -> Result<(), Trouble> {
        self.with_entry(account, |entry| match entry.delete_credential() {
            Err(Error::NoEntry) => Ok(()),
            Err(Error::Ambiguous(twins)) => twins.iter().try_for_each(Entry::delete_credential),
            other => other,
        })?;
        // KeePassXC can ask the user, and reports no error if they say no.
        match self.read(account)? {
            Some(_) => Err(Trouble::Denied),
            None => Ok(()),
        }
    }

    /// True only if the keyring was seen locked before. Being unlocked is not enough, since
    /// KeePassXC can be open and still prompt for each entry.
    fn was_unlocked(&mut self) -> bool {
        self.seen_locked && self.is_locked() == Some(false)
    }
}

#[cfg(target_os = "linux")]
mod platform {
    use secret_service::{EncryptionType, Error as ServiceError, blocking::SecretService};

    use super::*;

    /// Prompts and keyring managers show the label.
    pub fn modifiers(label: &str) -> Option<(&str, &str)> {
        Some(("label", label))
    }

    pub fn connect() -> keyring_core::Result<Arc<CredentialStore>> {
        Ok(zbus_secret_service_keyring_store::Store::new()?)
    }

    pub fn classify(error: &Error) -> Trouble {
        let (Error::PlatformFailure(inner) | Error::NoStorageAccess(inner)) = error else {
            return Trouble::Faulty;
        };
        let names = |name| inner.to_string().contains(name);
        match inner.downcast_ref() {
            Some(
                ServiceError::Locked | ServiceError::Prompt | ServiceError::PromptDisconnected,
            ) => Trouble::Locked,
            // A service with no default collection, as on WSL.
            Some(ServiceError::NoResult | ServiceError::Unavailable) => Trouble::Absent,
            _ if names("Error.IsLocked") => Trouble::Locked,
            _ if names("Error.AccessDenied") => Trouble::Denied,
            _ if names("Error.ServiceUnknown") => Trouble::Absent,
            _ => Trouble::Faulty,
        }
    }

    pub fn absence() -> Absence {
        match zbus::blocking::Connection::session() {
            Ok(_) => Absence::Service,
            Err(_) => Absence::Bus,
        }
    }

    /// The lock of the default collection.
    #[derive(Default)]
    pub struct Lock(Option<SecretService<'static>>);

    impl Lock {
        /// Whether it is locked, after one prompt if `may_prompt`.
        pub fn look(&mut self, may_prompt: bool) -> Result<bool, Absence> {
            let service = match self.0.take() {
                Some(service) => service,
                None => SecretService::connect(EncryptionType::Plain).map_err(|_| absence())?,
            };
            let is_locked = service.get_default_collection().and_then(|collection| {
                if may_prompt && collection.is_locked()? {
                    // A dismissed prompt is an error, and leaves it locked.
                    let _ = collection.unlock();
                }
                collection.is_locked()
            });
            self.0 = is_locked.is_ok().then_some(service);
            is_locked.map_err(|error| match error {
                ServiceError::NoResult => Absence::Collection,
                _ => Absence::Service,
            })
        }
    }
}

/// Outside Linux a locked keyring reports an error, so its lock needs no separate check.
#[cfg(not(target_os = "linux"))]
mod unlocked {
    use super::Absence;

    #[derive(Default)]
    pub struct Lock;

    impl Lock {
        pub fn look(&mut self, _: bool) -> Result<bool, Absence> {
            Ok(false)
        }
    }

    pub fn absence() -> Absence {
        Absence::Service
    }
}

#[cfg(windows)]
mod platform {
    pub use super::unlocked::*;
    use super::*;

    /// By default an entry follows a roaming profile to other computers.
    pub fn modifiers(_: &str) -> Option<(&str, &str)> {
        Some(("persistence", "Local"))
    }

    pub fn connect() -> keyring_core::Result<Arc<CredentialStore>> {
        Ok(windows_native_keyring_store::Store::new()?)
    }

    pub fn classify(error: &Error) -> Trouble {
        match error {
            Error::NoStorageAccess(_) => Trouble::Absent,
            _ => Trouble::Faulty,
        }
    }
}

#[cfg(target_os = "macos")]
mod platform {
    pub use super::unlocked::*;
    use super::*;

    pub fn modifiers(_: &str) -> Option<(&str, &str)> {
        None
    }

    pub fn connect() -> keyring_core::Result<Arc<CredentialStore>> {
        Ok(apple_native_keyring_store::keychain::Store::new()?)
    }

    /// A refused prompt has no error of its own, so any failure may be one and is not repeated.
    pub fn classify(_: &Error) -> Trouble {
        Trouble::Denied
    }
}
