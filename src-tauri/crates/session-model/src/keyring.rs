//! The keyring, and the memory in front of it that takes its writes while it is locked.

use std::collections::HashMap;

use roomkey_protocol::internal::{Secret, Slot};
use roomkey_session::internal::KeyringSecrets;

#[derive(Default)]
pub struct Keyring {
    saved: HashMap<(String, Slot), Option<Secret>>,
    unsaved: HashMap<(String, Slot), Option<Secret>>,
    is_locked: bool,
    /// It has been locked ever since the keeper started.
    is_unread: bool,
}

impl Keyring {
    pub fn is_locked(&self) -> bool {
        self.is_locked
    }

    pub fn lock(&mut self) {
        self.is_locked = true;
    }

    pub fn unlock(&mut self) {
        self.saved.extend(self.unsaved.drain());
        (self.is_locked, self.is_unread) = (false, false);
    }

    /// Whether a kill would lose a write to this entry.
    pub fn is_behind(&self, id: &str, slot: Slot) -> bool {
        self.unsaved.contains_key(&(id.to_owned(), slot))
    }

    pub fn lose_memory(&mut self) {
        self.unsaved.clear();
        self.is_unread = self.is_locked;
    }

    /// Returns whether it erases a secret, readable or not.
    pub fn keep(&mut self, id: &str, slot: Slot, value: Option<Secret>) -> bool {
        let key = (id.to_owned(), slot);
        let before = self.unsaved.get(&key).or(self.saved.get(&key));
        let erases = value.is_none() && before.is_some_and(Option::is_some);
        match self.is_locked {
            true => self.unsaved.insert(key, value),
            false => self.saved.insert(key, value),
        };
        erases
    }

    pub fn secrets_of(&self, id: &str) -> KeyringSecrets {
        let get = |slot| {
            let key = (id.to_owned(), slot);
            let saved = self.saved.get(&key).filter(|_| !self.is_unread);
            self.unsaved.get(&key).or(saved).cloned().flatten()
        };
        let mut secrets = KeyringSecrets::default();
        (secrets.token, secrets.sign_in) = (get(Slot::Token), get(Slot::SignIn));
        secrets.unread_because = self.is_unread.then(|| "The keyring is locked.".into());
        secrets
    }
}
