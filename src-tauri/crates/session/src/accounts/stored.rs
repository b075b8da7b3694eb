//! One profile's state file and keyring entries, and how far each can be believed.

use roomkey_protocol::internal::{Api, Code, Failure, Secret, Slot};
use serde::{Deserialize, Serialize};

use super::browser_record::BrowserRecord;
use super::identity::fingerprint;
use super::keyring::KeyringSecrets;
use super::saved::Saved;
use crate::record::Record;

/// A profile's state file. This is a stored format.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SessionFile {
    account: String,
    /// The keyring can lag behind this file. These two say which token and which saved secret
    /// the record speaks of; any other found there is not used.
    token: Option<String>,
    secrets: Vec<String>,
    api: Option<Api>,
    #[serde(default)]
    user_id: Option<String>,
    #[serde(default, skip_serializing_if = "BrowserRecord::is_empty")]
    browser: BrowserRecord,
    record: Record,
}

impl SessionFile {
    /// Release 0.1.0 kept the user's id only beside the roles.
    pub fn or_user_id(mut self, user_id: Option<String>) -> Self {
        self.user_id = self.user_id.or(user_id);
        self
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Found {
    Ours,
    Missing,
    Unreadable,
    /// The profile was edited by hand. The file stays, in case that is undone.
    AnotherAccounts,
}

pub(super) struct Stored {
    /// The account of the profile as it now is.
    account: String,
    /// Nothing is overwritten unless it is known to be this account's.
    found: Found,
    file: Option<SessionFile>,
    keyring: KeyringSecrets,
    /// The token is in a keyring that cannot be read yet. Nothing is overwritten meanwhile.
    awaits_keyring: bool,
    /// `file` has come to doubt that token, and has yet to be written.
    has_unwritten_doubt: bool,
    /// The stamp of the saved secret. While a new one waits for a keyring that cannot be read,
    /// the stamp of the one in that keyring stands before it.
    stamps: Vec<String>,
    saved: Option<Saved>,
    to_keep: Vec<(Slot, Option<Secret>)>,
    /// The fingerprint of the token last seen, which would otherwise be hashed at each hand-out.
    token_print: Option<(Secret, String)>,
    problem: Option<Failure>,
    pub api: Option<Api>,
    pub user_id: Option<String>,
    pub browser: BrowserRecord,
}

impl Stored {
    pub fn new(account: String, read: Result<Option<SessionFile>, Failure>) -> Self {
        let (found, file) = match read {
            Ok(Some(file)) if file.account == account => (Found::Ours, Some(file)),
            Ok(Some(_)) => (Found::AnotherAccounts, None),
            Ok(None) => (Found::Missing, None),
            Err(_) => (Found::Unreadable, None),
        };
        Self {
            account,
            found,
            keyring: KeyringSecrets {
                unread_because: Some(String::new()),
                ..KeyringSecrets::default()
            },
            awaits_keyring: false,
            has_unwritten_doubt: false,
            stamps: file.iter().flat_map(|it| it.secrets.clone()).collect(),
            saved: None,
            to_keep: Vec::new(),
            token_print: None,
            problem: None,
            api: file.as_ref().and_then(|file| file.api),
            user_id: file.as_ref().and_then(|file| file.user_id.clone()),
            browser: (file.as_ref().map(|file| file.browser.clone())).unwrap_or_default(),
            file,
        }
    }

    pub fn account(&self) -> &str {
        &self.account
    }

    pub fn record(&self) -> Option<&Record> {
        self.file.as_ref().map(|file| &file.record)
    }

    /// Whether the state file could not be read. It may have said that the saved secret was rejected.
    pub fn is_unreadable(&self) -> bool {
        self.found == Found::Unreadable
    }

    /// Whether the state file speaks of a saved secret, which only a sign-in with it can have saved.
    pub fn names_a_secret(&self) -> bool {
        !self.stamps.is_empty()
    }

    pub fn awaits_keyring(&self) -> bool {
        self.awaits_keyring
    }

    /// Whether the keyring that was awaited has been read, and has yet to be searched for the token.
    pub fn token_may_be_back(&self) -> bool {
        self.awaits_keyring && self.keyring_is_read()
    }

    /// Why the file is behind the session, if it is.
    pub fn problem(&self) -> Option<&Failure> {
        self.problem.as_ref()
    }

    pub fn saved(&self) -> Option<&Saved> {
        self.saved.as_ref()
    }

    pub fn proxy_password(&self) -> Option<&Secret> {
        self.keyring.proxy_password.as_ref()
    }

    pub fn read_keyring(&mut self, secrets: KeyringSecrets) {
        self.keyring = secrets;
        let any_stamp = matches!(self.found, Found::Missing | Found::Unreadable);
        let saved = self.keyring.sign_in.as_ref().and_then(Saved::parse);
        self.saved = saved.filter(|saved| {
            saved.account == self.account && (any_stamp || self.stamps.contains(&saved.stamp))
        });
        // It is now known which of two stamps is the keyring's, and that one must stand first.
        if let Some(saved) = self.saved.as_ref().filter(|_| self.keyring_is_read()) {
            self.stamps.retain(|stamp| *stamp == saved.stamp);
        }
    }

    pub fn keyring_is_read(&self) -> bool {
        self.keyring.unread_because.is_none()
    }

    /// The token that the file speaks of, if the keyring has it.
    pub fn recall_token(&mut self) -> Option<Secret> {
        let named = self.file.as_ref()?.token.as_ref()?;
        let token = self.keyring.token.clone();
        let token = token.filter(|token| fingerprint(token.expose()) == *named);
        self.awaits_keyring = token.is_none() && !self.keyring_is_read();
        token
    }

    /// The token that cannot be read yet is not to be handed out until the server has vouched for it.
    pub fn doubt_unread_token(&mut self) {
        if let Some(file) = self.file.as_mut().filter(|_| self.awaits_keyring) {
            let before = file.record.clone();
            file.record.doubt_token();
            self.has_unwritten_doubt |= file.record != before;
        }
    }

    /// From now on all that is stored is this account's, and is overwritten as needed.
    pub fn claim(&mut self, account: String) {
        if self.found != Found::Ours {
            self.stamps = self.saved.iter().map(|it| it.stamp.clone()).collect();
        }
        (self.account, self.found, self.awaits_keyring) = (account, Found::Ours, false);
    }

    /// With `spare_unread`, a secret in a keyring that cannot be read stays good, in case `saved`
    /// is none or never gets there.
    pub fn save_secret(&mut self, saved: Option<Saved>, spare_unread: bool) {
        let spare = spare_unread && !self.keyring_is_read();
        let value = saved.as_ref().and_then(Saved::value);
        if value.is_some() || !spare || self.keyring.sign_in.is_some() {
            self.keep(Slot::SignIn, value);
        }
        self.stamps.truncate(spare.into());
        self.stamps.extend(saved.iter().map(|it| it.stamp.clone()));
        self.stamps.dedup();
        self.saved = saved;
    }

    pub fn keep(&mut self, slot: Slot, value: Option<Secret>) {
        match slot {
            Slot::Token => self.keyring.token.clone_from(&value),
            Slot::SignIn => self.keyring.sign_in.clone_from(&value),
            Slot::ProxyPassword => self.keyring.proxy_password.clone_from(&value),
            Slot::GatewayKey => {}
        }
        self.to_keep.push((slot, value));
    }

    pub fn take_keyring_changes(&mut self) -> Vec<(Slot, Option<Secret>)> {
        std::mem::take(&mut self.to_keep)
    }

    /// Brings file and keyring up to date. A write that failed is tried again at the next call.
    pub fn store(
        &mut self,
        record: Record,
        token: Option<&Secret>,
        write: impl FnOnce(&SessionFile, bool) -> Result<(), Failure>,
    ) {
        if self.awaits_keyring || self.found != Found::Ours {
            if let Some(file) = self.file.as_ref().filter(|_| self.has_unwritten_doubt) {
                self.problem = write(file, false).err();
                self.has_unwritten_doubt = self.problem.is_some();
            }
            return;
        }
        if self.token_print.as_ref().map(|(known, _)| known) != token {
            self.token_print = token.map(|it| (it.clone(), fingerprint(it.expose())));
        }
        let print = self.token_print.as_ref().map(|(_, print)| print);
        let is_current = self.file.as_ref().is_some_and(|file| {
            (&file.record, file.token.as_ref(), &file.secrets) == (&record, print, &self.stamps)
                && (&file.account, file.api) == (&self.account, self.api)
                && (&file.user_id, &file.browser) == (&self.user_id, &self.browser)
        });
        self.problem = None;
        if !is_current || self.has_unwritten_doubt {
            let file = SessionFile {
                account: self.account.clone(),
                token: print.cloned(),
                secrets: self.stamps.clone(),
                api: self.api,
                user_id: self.user_id.clone(),
                browser: self.browser.clone(),
                record,
            };
            let durable = self.file.as_ref().is_none_or(|before| {
                before.secrets != file.secrets || file.record.guards_account_unlike(&before.record)
            });
            match write(&file, durable) {
                Ok(()) => (self.file, self.has_unwritten_doubt) = (Some(file), false),
                Err(failure) => self.problem = Some(failure),
            }
        }

        // A file that is behind could have the next start trust a token that is dead.
        let token = token.filter(|_| self.problem.is_none());
        if self.keyring.token.as_ref() != token {
            self.keep(Slot::Token, token.cloned());
        }
        // A secret that no stamp names turns up when a keyring that missed the sign-out is read again.
        if self.stamps.is_empty() && self.keyring.sign_in.is_some() {
            self.keep(Slot::SignIn, None);
        }
    }

    /// Says why a session that has not expired cannot be used.
    pub fn blame_keyring(&self, failure: Failure) -> Failure {
        if !self.awaits_keyring || failure.code != Code::Expired {
            return failure;
        }
        let why = self.keyring.unread_because.as_deref().unwrap_or_default();
        Failure::new(
            failure.code,
            format!("The last session's token cannot be read. {why}").trim_end(),
            "Sign in again, or make the keyring available if it holds the token.",
        )
    }
}
