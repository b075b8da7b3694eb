//! What each account has in common across its profiles, above all its count of failed sign-ins.

use std::collections::{BTreeMap, BTreeSet};

use roomkey_protocol::Failure;
use serde::{Deserialize, Serialize};

use crate::Record;

/// The state file of all accounts. This is a stored format.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountsFile {
    accounts: BTreeMap<String, Account>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Account {
    /// Sign-ins since the last success that the server may have counted as failures.
    pub strikes: u8,
    pub multi_session: Option<bool>,
}

pub(super) struct Strikes {
    current: AccountsFile,
    on_disk: AccountsFile,
    /// Accounts that the file lacks, each with the profiles whose records have been added in.
    rebuilt: BTreeMap<String, BTreeSet<String>>,
    problem: Option<Failure>,
    changed: bool,
}

impl Strikes {
    pub fn new(file: AccountsFile) -> Self {
        Self {
            current: file.clone(),
            on_disk: file,
            rebuilt: BTreeMap::new(),
            problem: None,
            changed: false,
        }
    }

    pub fn of(&self, account: &str) -> Account {
        let known = self.current.accounts.get(account);
        known.copied().unwrap_or_default()
    }

    /// Where the file lacks an account, because it is damaged or release 0.1.0 wrote none, the
    /// profiles' own records count. Those of 0.1.0 each hold a part of the failures.
    pub fn add_record(&mut self, account: &str, id: &str, record: &Record) {
        if !self.current.accounts.contains_key(account) {
            self.rebuilt.insert(account.to_owned(), BTreeSet::new());
        }
        let added = self.rebuilt.get_mut(account);
        if added.is_some_and(|added| added.insert(id.to_owned())) {
            let known = self.current.accounts.entry(account.to_owned()).or_default();
            known.strikes = known.strikes.saturating_add(record.strikes());
            known.multi_session = known.multi_session.or(record.multi_session());
            self.changed = true;
        }
    }

    pub fn edit(&mut self, account: &str, change: impl FnOnce(&mut Account)) {
        self.rebuilt.remove(account);
        change(self.current.accounts.entry(account.to_owned()).or_default());
        self.changed = true;
    }

    /// A write that failed is tried again at the next call.
    pub fn store(&mut self, write: impl FnOnce(&AccountsFile, bool) -> Result<(), Failure>) {
        if !self.changed {
            return;
        }
        let durable = self.current.accounts.iter().any(|(name, account)| {
            account.strikes > self.on_disk.accounts.get(name).map_or(0, |it| it.strikes)
        });
        self.problem = None;
        if self.current != self.on_disk {
            self.problem = write(&self.current, durable).err();
        }
        if self.problem.is_none() {
            (self.on_disk, self.changed) = (self.current.clone(), false);
        }
    }

    /// Why the file is behind, if it is.
    pub fn problem(&self) -> Option<&Failure> {
        self.problem.as_ref()
    }
}
