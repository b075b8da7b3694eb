//! A keyring with Credential Manager's size limit, GNOME Keyring's dislikes, and faults to order.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Duration;

use roomkey_protocol::internal::{Home, Secret, Slot};
use roomkey_store::Keyring;
use roomkey_store::internal::{Trouble, Vault};

pub const ID: &str = "one";

/// Longer than any test, so a vault with this much patience never stalls or retries by itself.
const FOR_EVER: Duration = Duration::from_secs(3600);

#[derive(Clone, Default)]
pub struct FakeKeyring(Arc<(Mutex<Inside>, Condvar)>);

#[derive(Default)]
pub struct Inside {
    pub entries: BTreeMap<String, String>,
    pub trouble: Option<Trouble>,
    pub write_trouble: Option<Trouble>,
    /// The process dies when this many more writes and deletes have happened.
    pub crash_after: Option<usize>,
    pub limit: Option<usize>,
    pub hanging: bool,
    pub calls: usize,
    pub unlock_checks: usize,
}

impl FakeKeyring {
    pub fn inside(&self) -> MutexGuard<'_, Inside> {
        self.0.0.lock().unwrap()
    }

    pub fn answer_again(&self) {
        self.inside().hanging = false;
        self.0.1.notify_all();
    }

    pub fn vault(&self) -> Vault {
        self.vault_with(FOR_EVER)
    }

    pub fn vault_with(&self, patience: Duration) -> Vault {
        Vault::with_keyring(&Home::at("/home"), self.clone(), patience)
    }

    pub async fn save(&self, slot: Slot, value: Option<&str>) {
        let vault = self.vault();
        vault.set(ID, slot, value.map(Secret::new));
        vault.flush().await;
    }

    /// What the next run of Roomkey would find.
    pub async fn after_restart(&self, slot: Slot) -> Option<String> {
        let vault = self.copy().vault();
        vault.load(ID).await;
        assert!(vault.is_loaded(ID));
        vault.get(ID, slot).map(|secret| secret.expose().to_owned())
    }

    /// The same entries, with no faults.
    pub fn copy(&self) -> Self {
        let copy = Self::default();
        copy.inside().entries = self.inside().entries.clone();
        copy
    }

    fn call(&self) -> Result<MutexGuard<'_, Inside>, Trouble> {
        let mut inside = self.inside();
        inside.calls += 1;
        let inside = self
            .0
            .1
            .wait_while(inside, |inside| inside.hanging)
            .unwrap();
        inside.trouble.map_or(Ok(()), Err)?;
        Ok(inside)
    }

    fn changing_call(&self) -> Result<MutexGuard<'_, Inside>, Trouble> {
        let mut inside = self.call()?;
        inside.write_trouble.map_or(Ok(()), Err)?;
        if let Some(left) = &mut inside.crash_after {
            *left = left.checked_sub(1).ok_or(Trouble::Denied)?;
        }
        Ok(inside)
    }
}

impl Keyring for FakeKeyring {
    fn read(&mut self, account: &str) -> Result<Option<Vec<u8>>, Trouble> {
        Ok(self
            .call()?
            .entries
            .get(account)
            .cloned()
            .map(String::into_bytes))
    }

    fn write(&mut self, account: &str, value: &[u8]) -> Result<(), Trouble> {
        let mut inside = self.changing_call()?;
        if value.len() > inside.limit.unwrap_or(2560) {
            return Err(Trouble::TooLarge);
        }
        if !value
            .iter()
            .all(|byte| byte.is_ascii_graphic() && *byte != b'\\')
        {
            return Err(Trouble::Faulty);
        }
        inside
            .entries
            .insert(account.into(), String::from_utf8_lossy(value).into());
        Ok(())
    }

    fn delete(&mut self, account: &str) -> Result<(), Trouble> {
        self.changing_call()?.entries.remove(account);
        Ok(())
    }

    fn was_unlocked(&mut self) -> bool {
        let mut inside = self.inside();
        inside.unlock_checks += 1;
        inside.trouble.is_none() && inside.write_trouble.is_none()
    }
}
