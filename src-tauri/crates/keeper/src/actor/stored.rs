//! Keeps the session's state file and its token in the keyring in step with the rules.

use roomkey_protocol::{Api, Code, Failure, Profile, Secret, Slot};
use roomkey_session::{Policy, Record, Session, View};
use serde::{Deserialize, Serialize};

use super::driver::Driver;
use crate::accounts::{account_of, fingerprint};
use crate::clock;
use crate::services::Services;

const KIND: &str = "session";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct File {
    account: String,
    /// The keyring can lag behind this file. These two say which token and which saved secret
    /// the record speaks of; any other found there is not used.
    token: Option<String>,
    secrets: Vec<String>,
    api: Option<Api>,
    record: Record,
}

pub struct Stored {
    /// Of the profile as it now is.
    pub account: String,
    /// None when there is no file for this account.
    file: Option<File>,
    pub api: Option<Api>,
    /// The stamp of the saved secret. While a new one waits for a keyring that cannot be read,
    /// the stamp of the one in that keyring stands before it.
    pub secrets: Vec<String>,
    /// The file could not be read, so any saved secret of this account is the one.
    pub secret_unknown: bool,
    /// The token is in a keyring that cannot be read yet. Nothing is overwritten meanwhile.
    pub awaits_keyring: bool,
    /// Nothing stored is known to be this account's, so nothing is touched before a sign-in.
    pub untouched: bool,
    /// The fingerprint of the token last seen, which would otherwise be hashed at each hand-out.
    token: Option<(Secret, String)>,
}

impl Stored {
    pub fn read(services: &Services, profile: &Profile) -> Self {
        let account = account_of(profile);
        let read = services.files.read::<File>(&profile.id, KIND);
        let secret_unknown = !matches!(read, Ok(Some(_)));
        let file = read.unwrap_or_else(|failure| {
            tracing::warn!(profile = profile.id, "{failure}");
            Some(File {
                account: account.clone(),
                token: None,
                secrets: Vec::new(),
                api: None,
                record: Record::unreadable(),
            })
        });
        let file = file.filter(|file| file.account == account);
        Self {
            api: file.as_ref().and_then(|file| file.api),
            secrets: file
                .as_ref()
                .map(|file| file.secrets.clone())
                .unwrap_or_default(),
            secret_unknown,
            awaits_keyring: false,
            untouched: file.is_none() || secret_unknown,
            token: None,
            account,
            file,
        }
    }

    pub fn strikes(&self) -> u8 {
        self.file.as_ref().map_or(0, |file| file.record.strikes())
    }

    /// How the session will most likely stand once the keyring has been read.
    pub fn preview(&self, policy: Policy) -> Option<View> {
        let record = &self.file.as_ref()?.record;
        Some(Session::<()>::resume(clock::now(), policy, 0, record, true).view())
    }

    fn fingerprint_of(&mut self, token: &Secret) -> String {
        let known = self.token.take().filter(|(known, _)| known == token);
        let (_, print) = self
            .token
            .insert(known.unwrap_or_else(|| (token.clone(), fingerprint(token.expose()))));
        print.clone()
    }
}

impl Driver {
    /// Builds the session from what is stored.
    pub fn resume(&mut self) {
        let (vault, id) = (&self.services.vault, &self.profile.id);
        let (now, policy, seed) = (clock::now(), self.policy(), fastrand::u64(..));
        let Some(file) = &self.stored.file else {
            (self.session, self.token) = (Session::new(now, policy, seed), None);
            return;
        };
        self.token = vault
            .get(id, Slot::Token)
            .filter(|token| Some(fingerprint(token.expose())) == file.token);
        self.stored.awaits_keyring =
            file.token.is_some() && self.token.is_none() && !vault.is_loaded(id);
        self.session = Session::resume(now, policy, seed, &file.record, self.token.is_some());
    }

    /// Returns false if the state file is behind the session.
    pub fn store(&mut self) -> bool {
        if self.stored.awaits_keyring || self.stored.untouched {
            return false;
        }
        let (services, id) = (&self.services, &self.profile.id);
        let token = self.token.clone().filter(|_| self.session.holds_token());
        let file = File {
            account: self.stored.account.clone(),
            token: token
                .as_ref()
                .map(|token| self.stored.fingerprint_of(token)),
            secrets: self.stored.secrets.clone(),
            api: self.stored.api,
            record: self.session.record(),
        };
        let mut on_disk = true;
        if self.stored.file.as_ref() != Some(&file) {
            let before = self.stored.file.as_ref();
            let durable = before.is_none_or(|before| {
                before.secrets != file.secrets || file.record.guards_account_unlike(&before.record)
            });
            let failure = services.files.write(id, KIND, &file, durable).err();
            on_disk = failure.is_none();
            services.set_condition(Code::Storage, failure);
            if on_disk {
                self.stored.file = Some(file);
            }
        }
        if services.vault.get(id, Slot::Token) != token {
            services.vault.set(id, Slot::Token, token);
        }
        // It turns up when a keyring that missed the sign-out is read again.
        if self.stored.secrets.is_empty() && services.vault.get(id, Slot::SignIn).is_some() {
            services.vault.set(id, Slot::SignIn, None);
        }
        on_disk
    }

    /// Says why a session that has not expired cannot be used.
    pub fn blame_keyring(&self, failure: Failure) -> Failure {
        if !self.stored.awaits_keyring || failure.code != Code::Expired {
            return failure;
        }
        let why = self
            .services
            .vault
            .problem()
            .map(|problem| problem.cause)
            .unwrap_or_default();
        Failure::new(
            failure.code,
            format!("The last session's token cannot be read. {why}").trim_end(),
            "Sign in again, or make the keyring available if it holds the token.",
        )
    }
}
