//! A real Secret Service: GNOME Keyring.

use std::collections::HashMap;
use std::fs::File;

use anyhow::{Result, ensure};
use rustix::process::Signal;
use zbus::zvariant::{ObjectPath, OwnedObjectPath, OwnedValue, Value};

use super::{Desktop, eventually};

const NAME: &str = "org.freedesktop.secrets";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keyring {
    Unlocked,
    /// No prompt can be shown, so a request to unlock it ends as if the user had dismissed it.
    Locked,
    Absent,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct KeyringEntry {
    pub attributes: HashMap<String, String>,
    pub secret: String,
}

impl Desktop {
    pub(super) fn set_up_keyring(&self, keyring: Keyring) -> Result<()> {
        if keyring != Keyring::Absent {
            self.start_keyring()?;
        }
        if keyring == Keyring::Locked {
            self.lock_keyring()?;
        }
        Ok(())
    }

    /// Starts the keyring unlocked, with whatever it held when it last ran.
    pub fn start_keyring(&self) -> Result<()> {
        let password = File::open(self.write("keyring-password", "desktop")?)?;
        let daemon = self.spawn_reading(
            self.command("gnome-keyring-daemon").args([
                "--foreground",
                "--unlock",
                "--components=secrets",
            ]),
            password.into(),
        )?;
        self.keep_service(NAME, daemon)?;
        eventually("the keyring's default collection", || {
            self.default_collection().ok()
        })?;
        Ok(())
    }

    pub fn stop_keyring(&self) -> Result<()> {
        self.freeze_keyring(false);
        self.stop_service(NAME)
    }

    /// GNOME Keyring 42 can abort when a client dies in the middle of a call.
    pub fn restart_keyring_if_dead(&self) -> Result<()> {
        match self.default_collection() {
            Ok(_) => Ok(()),
            Err(_) => self.unlock_keyring(),
        }
    }

    pub fn lock_keyring(&self) -> Result<()> {
        let collections = vec![self.default_collection()?];
        let (locked, _prompt): (Vec<OwnedObjectPath>, OwnedObjectPath) =
            self.secret_service()?.call("Lock", &(collections,))?;
        ensure!(!locked.is_empty(), "the keyring did not lock");
        Ok(())
    }

    /// Unlocks it by a restart, as no prompt can be shown.
    pub fn unlock_keyring(&self) -> Result<()> {
        self.stop_keyring()?;
        self.start_keyring()
    }

    /// A frozen keyring takes calls and answers none until it thaws.
    pub fn freeze_keyring(&self, frozen: bool) {
        self.signal_part(NAME, if frozen { Signal::STOP } else { Signal::CONT });
    }

    /// The unlocked entries of the service `roomkey`.
    pub fn keyring_entries(&self) -> Result<Vec<KeyringEntry>> {
        let service = self.secret_service()?;
        let (items, _locked): (Vec<OwnedObjectPath>, Vec<OwnedObjectPath>) =
            service.call("SearchItems", &(HashMap::from([("service", "roomkey")]),))?;
        let (_, session): (OwnedValue, OwnedObjectPath) =
            service.call("OpenSession", &("plain", Value::from("")))?;
        let read = |path: &ObjectPath| -> Result<KeyringEntry> {
            let item = self.proxy(NAME, path, "org.freedesktop.Secret.Item")?;
            let ((_, _, secret, _),): ((OwnedObjectPath, Vec<u8>, Vec<u8>, String),) =
                item.call("GetSecret", &(&session,))?;
            Ok(KeyringEntry {
                attributes: item.get_property("Attributes")?,
                secret: String::from_utf8(secret)?,
            })
        };
        items.iter().map(|path| read(path)).collect()
    }

    pub(super) fn secret_service(&self) -> Result<zbus::blocking::Proxy<'static>> {
        self.proxy(
            NAME,
            "/org/freedesktop/secrets",
            "org.freedesktop.Secret.Service",
        )
    }

    pub(super) fn default_collection(&self) -> Result<OwnedObjectPath> {
        let path: OwnedObjectPath = self.secret_service()?.call("ReadAlias", &("default",))?;
        ensure!(path.as_str() != "/", "there is no default collection");
        Ok(path)
    }
}
