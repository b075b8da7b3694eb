//! What each account has in common across its profiles, above all its count of failed sign-ins.
//!
//! A strike is kept under the spelling of the user name that it was sent with. An account's count
//! is the sum over all the spellings that may be that account.

use std::collections::{BTreeMap, BTreeSet};

use roomkey_protocol::internal::{Failure, Profile};
use serde::{Deserialize, Serialize};

use super::identity::{account_of, account_without_domain, user_on_server};
use super::spellings::{Aliases, Likeness, Spelling};
use crate::record::Record;

/// The state file of all accounts. This is a stored format.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountsFile {
    accounts: BTreeMap<String, Entry>,
    /// The keyring's list of failed secrets has this stamp too, unless it has missed a write.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    list_stamp: Option<u32>,
}

/// What is kept under one spelling.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Entry {
    /// Sign-ins since the last success that the server may have counted as failures.
    strikes: u8,
    multi_session: Option<bool>,
    #[serde(flatten)]
    spelling: Spelling,
    /// How many of the strikes came after the last success of a spelling that is only perhaps the
    /// same account. The earlier ones do not count against that spelling, whoever it is.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    strikes_since: BTreeMap<String, u8>,
    /// The list of failed secrets may lack the secret of one of the strikes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unlisted: bool,
}

impl Entry {
    fn strikes_against(&self, account: &str) -> u8 {
        *self.strikes_since.get(account).unwrap_or(&self.strikes)
    }
}

#[derive(Clone)]
pub(super) struct Strikes {
    current: AccountsFile,
    on_disk: AccountsFile,
    aliases: Aliases,
    /// Accounts that the file lacks, each with the profiles whose records have been added in.
    rebuilt: BTreeMap<String, BTreeSet<String>>,
    problem: Option<Failure>,
    changed: bool,
}

impl Strikes {
    pub fn new(file: AccountsFile) -> Self {
        Self {
            aliases: aliases_in(&file),
            current: file.clone(),
            on_disk: file,
            rebuilt: BTreeMap::new(),
            problem: None,
            changed: false,
        }
    }

    pub fn aliases(&self) -> &Aliases {
        &self.aliases
    }

    fn entries_of<'a>(&'a self, account: &'a str) -> impl Iterator<Item = &'a Entry> {
        (self.aliases.of(account)).filter_map(|(alias, _)| self.current.accounts.get(alias))
    }

    pub fn count(&self, account: &str) -> u8 {
        let counts = self
            .entries_of(account)
            .map(|it| it.strikes_against(account));
        counts.fold(0, u8::saturating_add)
    }

    pub fn multi_session(&self, account: &str) -> Option<bool> {
        self.entries_of(account).find_map(|it| it.multi_session)
    }

    pub fn has_signed_in(&self, account: &str) -> bool {
        (self.current.accounts.get(account)).is_some_and(|it| it.spelling.has_signed_in)
    }

    /// Whether a secret that the list does not name may be behind one of the account's strikes.
    pub fn has_unlisted(&self, account: &str) -> bool {
        (self.entries_of(account)).any(|it| it.unlisted && it.strikes_against(account) > 0)
    }

    pub fn list_stamp(&self) -> Option<u32> {
        self.current.list_stamp
    }

    pub fn set_list_stamp(&mut self, stamp: Option<u32>) {
        self.changed |= std::mem::replace(&mut self.current.list_stamp, stamp) != stamp;
    }

    /// The list has missed a write, and nothing says whose secrets that write held.
    pub fn note_gap_in_list(&mut self) {
        for entry in self.current.accounts.values_mut() {
            entry.unlisted = entry.strikes > 0;
        }
        self.changed = true;
    }

    /// Where the file lacks an account, because it is damaged or release 0.1.0 wrote none, the
    /// profiles' own records count. Those of 0.1.0 each hold a part of the failures.
    pub fn add_record(&mut self, account: &str, id: &str, record: &Record) {
        if !self.current.accounts.contains_key(account) {
            self.rebuilt.insert(account.to_owned(), BTreeSet::new());
        }
        let added = self.rebuilt.get_mut(account);
        if added.is_some_and(|added| added.insert(id.to_owned())) {
            let known = self.entry(account);
            known.strikes = known.strikes.saturating_add(record.strikes());
            known.multi_session = known.multi_session.or(record.standing().multi_session);
        }
    }

    /// Makes the profile's spelling known, so that it is compared with the others.
    pub fn introduce(&mut self, profile: &Profile) {
        let without_domain = account_without_domain(profile);
        self.edit_spelling(&account_of(profile), |it| {
            it.without_domain = without_domain
        });
    }

    /// The profile holds a token of this user, or its state file says that it did. That counts only
    /// where nothing better is known, as in a file from release 0.2.0.
    pub fn note_user(&mut self, profile: &Profile, user_id: Option<&str>, has_signed_in: bool) {
        self.introduce(profile);
        let Some(id) = user_id.filter(|_| !profile.user.is_empty()) else {
            return;
        };
        self.edit_spelling(&account_of(profile), |it| {
            if it.user_id.is_none() {
                it.user_id = Some(user_on_server(&profile.url, id));
                it.has_signed_in |= has_signed_in;
            }
        });
    }

    /// A key or password has worked, so the server's count for this account is zero.
    pub fn note_success(&mut self, account: &str, user_id: Option<String>) {
        self.prove_user(account, user_id);
        let same = self.named(account, Likeness::SameAccount);
        let perhaps = self.named(account, Likeness::PerhapsSame);
        for alias in &same {
            let entry = self.edit(alias);
            (entry.strikes, entry.unlisted) = (0, false);
            entry.strikes_since.clear();
        }
        for alias in &perhaps {
            let entry = self.edit(alias);
            let cleared = same.iter().filter(|_| entry.strikes > 0);
            (entry.strikes_since).extend(cleared.map(|it| (it.clone(), 0)));
        }
    }

    fn prove_user(&mut self, account: &str, user_id: Option<String>) {
        let before = self.edit(account).spelling.clone();
        // The user was made anew on the server, so the other spellings' ids are out of date too.
        let is_another = |old| user_id.as_ref().is_some_and(|new| new != old);
        if before.has_signed_in && before.user_id.as_ref().is_some_and(is_another) {
            let spellings = self
                .current
                .accounts
                .values_mut()
                .map(|it| &mut it.spelling);
            for spelling in spellings.filter(|it| it.user_id == before.user_id) {
                (spelling.user_id, spelling.has_signed_in) = (user_id.clone(), false);
            }
        }
        self.edit_spelling(account, |it| {
            it.user_id = user_id.or(before.user_id.filter(|_| before.has_signed_in));
            it.has_signed_in = true;
        });
    }

    pub fn add_strike(&mut self, account: &str) {
        self.recount(account, |count| count.saturating_add(1));
    }

    pub fn take_strike_back(&mut self, account: &str) {
        self.recount(account, |count| count.saturating_sub(1));
    }

    /// A strike that was counted ahead stands, even if it was cleared meanwhile by the first
    /// success of a spelling that nobody knew to be the same account.
    pub fn confirm_strike(&mut self, account: &str) {
        self.recount(account, |count| count.max(1));
    }

    fn recount(&mut self, account: &str, change: fn(u8) -> u8) {
        let entry = self.edit(account);
        for count in entry.strikes_since.values_mut().chain([&mut entry.strikes]) {
            *count = change(*count);
        }
    }

    pub fn set_multi_session(&mut self, account: &str, allowed: bool) {
        for alias in self.named(account, Likeness::SameAccount) {
            self.entry(&alias).multi_session = Some(allowed);
        }
    }

    fn named(&self, account: &str, wanted: Likeness) -> Vec<String> {
        let aliases = self.aliases.of(account).filter(|(_, it)| *it == wanted);
        aliases.map(|(alias, _)| alias.to_owned()).collect()
    }

    /// The count is the account's own from now on, and no more records are added to it.
    fn edit(&mut self, account: &str) -> &mut Entry {
        self.rebuilt.remove(account);
        self.entry(account)
    }

    fn entry(&mut self, account: &str) -> &mut Entry {
        if !self.current.accounts.contains_key(account) {
            self.current
                .accounts
                .insert(account.to_owned(), Entry::default());
            self.aliases = aliases_in(&self.current);
        }
        self.changed = true;
        self.current.accounts.entry(account.to_owned()).or_default()
    }

    fn edit_spelling(&mut self, account: &str, change: impl FnOnce(&mut Spelling)) {
        let spelling = &mut self.entry(account).spelling;
        let before = spelling.clone();
        change(spelling);
        if *spelling != before {
            self.aliases = aliases_in(&self.current);
        }
    }

    /// A write that failed is tried again at the next call.
    pub fn store(&mut self, write: impl FnOnce(&AccountsFile, bool) -> Result<(), Failure>) {
        if !self.changed {
            return;
        }
        let durable = self.current.accounts.iter().any(|(name, entry)| {
            entry.strikes > self.on_disk.accounts.get(name).map_or(0, |it| it.strikes)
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

fn aliases_in(file: &AccountsFile) -> Aliases {
    let entries = file.accounts.iter();
    Aliases::among(&entries.map(|(name, it)| (&**name, &it.spelling)).collect())
}
