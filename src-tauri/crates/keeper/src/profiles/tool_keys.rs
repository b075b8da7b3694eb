//! The keys that the user has made for a profile's tools. Only their hashes are stored.

use std::sync::Arc;

use roomkey_gateway::internal::{ToolKey, hash_of, new_key};
use roomkey_protocol::internal::{Code, Failure, KeyInfo, NewKey, Remedy, Secret, UnixMs, now};
use roomkey_protocol::words::printable;
use roomkey_store::internal::StateFiles;
use serde::{Deserialize, Serialize};

const FILE: &str = "keys";
const LONGEST_NAME: usize = 40;
const MOST_KEYS: usize = 100;
const LONGEST_LIFE: UnixMs = 3650 * 24 * 3600 * 1000;
/// A key in steady use has its last use saved this often.
const SAVE_USE_EVERY: UnixMs = 60_000;

/// This is a stored format.
#[derive(Clone, Serialize, Deserialize)]
struct StoredKey {
    name: String,
    sha256: String,
    read_only: bool,
    created_at: UnixMs,
    expires_at: Option<UnixMs>,
    last_used_at: Option<UnixMs>,
}

pub struct ToolKeys {
    files: StateFiles,
    id: String,
    /// Each as it was last saved, and as the gateway has it.
    keys: Vec<(StoredKey, Arc<ToolKey>)>,
}

impl ToolKeys {
    pub fn load(files: &StateFiles, id: &str) -> Result<Self, Failure> {
        let stored: Option<Vec<StoredKey>> = files.read(id, FILE).map_err(|failure| Failure {
            next: "No tool's key works meanwhile. If the file cannot be mended, delete it and add the keys again.".into(),
            ..failure
        })?;
        Ok(Self {
            files: files.clone(),
            id: id.into(),
            keys: stored.into_iter().flatten().map(in_use).collect(),
        })
    }

    pub fn for_gateway(&self) -> impl Iterator<Item = Arc<ToolKey>> {
        self.keys.iter().map(|(_, key)| key.clone())
    }

    pub fn list(&self) -> Vec<KeyInfo> {
        let info = |key: StoredKey| KeyInfo {
            name: key.name,
            read_only: key.read_only,
            created_at: key.created_at,
            expires_at: key.expires_at,
            last_used_at: key.last_used_at,
        };
        self.keys.iter().map(up_to_date).map(info).collect()
    }

    /// The key as it would be added, with its name cleaned.
    pub fn check(&self, new: &NewKey) -> Result<NewKey, Failure> {
        let name = new.name.trim();
        let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        let is_name =
            (1..=LONGEST_NAME).contains(&name.chars().count()) && name.chars().all(is_plain);
        if !is_name || name.starts_with('-') {
            let cause = format!(
                "A key's name has 1 to {LONGEST_NAME} letters, digits, dots, hyphens and underscores, and no hyphen first."
            );
            return Err(bad(cause, "Name it after its tool, such as postman."));
        }
        if self.position(name).is_some() {
            let cause = format!("There is already a key called \"{name}\".");
            return Err(bad(cause, "Choose another name, or remove that key first."));
        }
        if new
            .lasts_ms
            .is_some_and(|it| !(1..=LONGEST_LIFE).contains(&it))
        {
            let cause = "A key can last from a moment to ten years.".into();
            return Err(bad(
                cause,
                "Give a time such as 30d, or none for a key that does not expire.",
            ));
        }
        if self.keys.len() >= MOST_KEYS {
            let cause = format!("This profile has {MOST_KEYS} keys, which is the limit.");
            return Err(bad(cause, "Remove one that is no longer used."));
        }
        Ok(NewKey {
            name: name.into(),
            ..*new
        })
    }

    pub fn add(&mut self, new: &NewKey) -> Result<Secret, Failure> {
        let (new, key) = (self.check(new)?, new_key());
        let mut keys = self.keys.clone();
        keys.push(in_use(StoredKey {
            name: new.name,
            sha256: hash_of(key.expose().as_bytes()),
            read_only: new.read_only,
            created_at: now(),
            expires_at: new.lasts_ms.map(|it| now() + it),
            last_used_at: None,
        }));
        self.save(keys).map(|()| key)
    }

    pub fn remove(&mut self, name: &str) -> Result<(), Failure> {
        let at = self.position(name).ok_or_else(|| {
            let cause = format!("This profile has no key called \"{}\".", printable(name));
            bad(cause, "`roomkey key list` shows its keys.").with(Remedy::RunNamedCommand)
        })?;
        let mut keys = self.keys.clone();
        keys.remove(at);
        self.save(keys)
    }

    pub fn save_uses(&mut self, is_last: bool) {
        let lag = if is_last { 1 } else { SAVE_USE_EVERY };
        let is_behind = |(stored, key): &(StoredKey, Arc<ToolKey>)| {
            key.last_used() >= Some(stored.last_used_at.unwrap_or(0) + lag)
        };
        if self.keys.iter().any(is_behind)
            && let Err(failure) = self.save(self.keys.clone())
        {
            tracing::debug!("{failure}");
        }
    }

    fn position(&self, name: &str) -> Option<usize> {
        let name = name.trim().to_lowercase();
        (self.keys.iter()).position(|(key, _)| key.name.to_lowercase() == name)
    }

    /// Nothing changes unless it is on disk.
    fn save(&mut self, mut keys: Vec<(StoredKey, Arc<ToolKey>)>) -> Result<(), Failure> {
        keys.iter_mut().for_each(|it| it.0 = up_to_date(it));
        let stored: Vec<_> = keys.iter().map(|(stored, _)| stored).collect();
        self.files.write(&self.id, FILE, &stored, true)?;
        self.keys = keys;
        Ok(())
    }
}

fn in_use(stored: StoredKey) -> (StoredKey, Arc<ToolKey>) {
    let (hash, name) = (stored.sha256.clone(), stored.name.clone());
    let key = ToolKey::new(hash, name, stored.read_only, stored.expires_at);
    (stored, Arc::new(key))
}

fn up_to_date((stored, key): &(StoredKey, Arc<ToolKey>)) -> StoredKey {
    StoredKey {
        last_used_at: key.last_used().or(stored.last_used_at),
        ..stored.clone()
    }
}

fn bad(cause: String, next: &str) -> Failure {
    Failure::new(Code::BadInput, cause, next)
}
