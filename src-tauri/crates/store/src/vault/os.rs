//! Secret Service, Keychain or Credential Manager, behind [`Keyring`].

use std::collections::HashMap;
use std::sync::Arc;

use keyring_core::{CredentialStore, Entry, Error};

use super::keyring::{Keyring, Trouble};

const SERVICE: &str = "roomkey";

#[derive(Default)]
pub(super) struct OsKeyring {
    store: Option<Arc<CredentialStore>>,
    seen_locked: bool,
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
                Trouble::Absent
            })?,
        };
        let modifiers = HashMap::from_iter(platform::MODIFIERS.iter().copied());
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
                self.seen_locked =
                    trouble == Trouble::Locked && platform::is_locked() == Some(true);
                Err(trouble)
            }
        }
    }
}

impl Keyring for OsKeyring {
    fn read(&mut self, account: &str) -> Result<Option<Vec<u8>>, Trouble> {
        self.with_entry(account, |entry| match entry.get_secret() {
            Err(Error::NoEntry) => Ok(None),
            // With duplicates there is no telling which is current, so this reads as damaged.
            Err(Error::Ambiguous(_)) => Ok(Some(Vec::new())),
            other => other.map(Some),
        })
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
        })
    }

    /// Only a change counts: KeePassXC can be open and still ask about each entry.
    fn was_unlocked(&mut self) -> bool {
        self.seen_locked && platform::is_locked() == Some(false)
    }
}

#[cfg(target_os = "linux")]
mod platform {
    use secret_service::{EncryptionType, Error as ServiceError, blocking::SecretService};

    use super::*;

    pub const MODIFIERS: &[(&str, &str)] = &[];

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

    pub fn is_locked() -> Option<bool> {
        let service = SecretService::connect(EncryptionType::Plain).ok()?;
        service.get_default_collection().ok()?.is_locked().ok()
    }
}

#[cfg(windows)]
mod platform {
    use super::*;

    /// By default an entry follows a roaming profile to other computers.
    pub const MODIFIERS: &[(&str, &str)] = &[("persistence", "Local")];

    pub fn connect() -> keyring_core::Result<Arc<CredentialStore>> {
        Ok(windows_native_keyring_store::Store::new()?)
    }

    pub fn classify(error: &Error) -> Trouble {
        match error {
            Error::NoStorageAccess(_) => Trouble::Absent,
            _ => Trouble::Faulty,
        }
    }

    pub fn is_locked() -> Option<bool> {
        None
    }
}

#[cfg(target_os = "macos")]
mod platform {
    use super::*;

    pub const MODIFIERS: &[(&str, &str)] = &[];

    pub fn connect() -> keyring_core::Result<Arc<CredentialStore>> {
        Ok(apple_native_keyring_store::keychain::Store::new()?)
    }

    /// A refused prompt has no error of its own, so any failure may be one and is not repeated.
    pub fn classify(_: &Error) -> Trouble {
        Trouble::Denied
    }

    pub fn is_locked() -> Option<bool> {
        None
    }
}
