//! Whether a secret may be sent, and what its fate does to its account. Three failures disable one.

use roomkey_protocol::internal::{Code, Delivery, Failure, Method, Profile};

use super::effects::Effects;
use super::failed::{FAILED_SECRETS, FailedSecrets, Marks, Verdict};
use super::identity::{account_of, user_on_server};
use super::keyring::KeyringSecrets;
use super::reply::{Granted, Reply};
use super::saved::Saved;
use super::spellings::Likeness;
use super::strikes::{AccountsFile, Strikes};
use super::words;
use crate::standing::STRIKE_LIMIT;

/// One sending of an API key or a password.
pub(super) struct Try {
    url: String,
    marks: Marks,
    /// It was marked as doubted before it was sent, and had no mark until then.
    doubted_ahead: bool,
}

impl Try {
    pub fn new(url: &str, marks: Marks) -> Self {
        Self {
            url: url.to_owned(),
            marks,
            doubted_ahead: false,
        }
    }

    pub fn marks(&self) -> &Marks {
        &self.marks
    }
}

pub(super) struct Tries {
    pub strikes: Strikes,
    failed: FailedSecrets,
}

impl Tries {
    pub fn new(file: AccountsFile, seed: u64) -> Self {
        let strikes = Strikes::new(file);
        Self {
            failed: FailedSecrets::new(strikes.list_stamp(), seed),
            strikes,
        }
    }

    pub fn read_keyring(&mut self, secrets: &KeyringSecrets) {
        if self.failed.read(secrets) {
            self.strikes.note_gap_in_list();
        }
    }

    pub fn store<C>(&mut self, effects: &mut impl Effects<C>) {
        self.strikes.set_list_stamp(self.failed.stamp());
        self.strikes
            .store(|file, durable| effects.write_accounts(file, durable));
        self.failed
            .store(|slot, list| effects.keep(FAILED_SECRETS, slot, list));
    }

    /// Takes what a new token of the profile says of its account.
    pub fn learn_of(&mut self, profile: &Profile, granted: &Granted) {
        (self.strikes).note_user(profile, granted.user_id.as_deref(), false);
        if let Some(allowed) = granted.multi_session {
            (self.strikes).set_multi_session(&account_of(profile), allowed);
        }
    }

    /// The worst that has befallen the secret under any spelling of its account.
    pub fn verdict_on(&self, marks: &Marks) -> Option<Verdict> {
        let aliases = self.strikes.aliases().of(marks.account());
        let verdicts = aliases.filter_map(|(alias, _)| {
            let verdict = self.failed.verdict_on(marks, alias)?;
            // Under a name that has never worked, the fault may have been in the name.
            let is_certain = alias == marks.account() || self.strikes.has_signed_in(alias);
            Some(if is_certain {
                verdict
            } else {
                Verdict::Doubted
            })
        });
        verdicts.max()
    }

    /// Whether the secret worked while the keyring could not be read, and has not been rejected since.
    pub fn worked_while_unread(&self, marks: &Marks) -> bool {
        self.failed.is_proven(marks) && self.verdict_on(marks) != Some(Verdict::Rejected)
    }

    /// Why a secret that the user gave is not to be sent. One that may have failed gets a second
    /// try, and never the account's last.
    pub fn objection(&self, it: &Try, method: Method) -> Option<Failure> {
        let account = it.marks.account();
        let last_try = self.strikes.count(account) >= STRIKE_LIMIT;
        let list_is_whole = self.failed.is_read() && !self.strikes.has_unlisted(account);
        match self.verdict_on(&it.marks) {
            Some(Verdict::Rejected) => Some(words::was_rejected(method)),
            Some(Verdict::Doubted) => last_try.then(|| words::may_have_failed(method)),
            Some(Verdict::WantsCode) => last_try.then(words::wanted_code),
            None => (last_try && !list_is_whole).then(|| words::cannot_tell(method)),
        }
    }

    /// Counts a try before it is sent, so that a kill in mid-request cannot forget it.
    pub fn count_ahead(&mut self, it: &mut Try) {
        let account = it.marks.account();
        self.strikes.add_strike(account);
        // A first try is not marked, or each good sign-in would cost two keyring writes.
        let at_limit = self.strikes.count(account) >= STRIKE_LIMIT;
        it.doubted_ahead = at_limit && self.failed.verdict_on(&it.marks, account).is_none();
        if it.doubted_ahead {
            self.failed.note_failure(&it.marks, Verdict::Doubted);
        }
    }

    /// A new API key cancels the old one. So once a key has worked, a saved one that may have failed
    /// did fail. Call this before [`Self::settle`], which would end the doubt about it.
    pub fn note_key_worked<'a>(&mut self, it: &Try, saved: impl Iterator<Item = &'a Saved>) {
        for saved in saved.filter(|saved| saved.method == Method::ApiKey) {
            let same_account = (&*saved.account, Likeness::SameAccount);
            if (self.strikes.aliases().of(it.marks.account())).any(|it| it == same_account)
                && !saved.marks.are_of_same_secret(&it.marks)
                && self.verdict_on(&saved.marks) == Some(Verdict::Doubted)
            {
                self.failed.note_failure(&saved.marks, Verdict::Rejected);
            }
        }
    }

    /// Settles a try that was counted ahead. Returns the verdict on its secret, if it failed.
    pub fn settle(&mut self, it: &Try, reply: &Reply, by_user: bool) -> Option<Verdict> {
        let account = it.marks.account();
        let verdict = match reply {
            Reply::Granted(granted) => {
                let user_id = granted.user_id.as_deref();
                let user_id = user_id.map(|id| user_on_server(&it.url, id));
                self.strikes.note_success(account, user_id);
                for (alias, likeness) in self.strikes.aliases().of(account) {
                    self.failed.note_success(&it.marks, alias, likeness);
                }
                return None;
            }
            Reply::Refused(failure) if failure.code == Code::CodeNeeded && by_user => {
                Verdict::WantsCode
            }
            Reply::Refused(_) => Verdict::Rejected,
            Reply::SeveralSessionsRefused(_) => {
                self.strikes.set_multi_session(account, false);
                Verdict::Doubted
            }
            Reply::Outage { delivery, .. } if *delivery != Delivery::NotActedOn => Verdict::Doubted,
            _ => {
                self.strikes.take_strike_back(account);
                if it.doubted_ahead {
                    self.failed.withdraw_doubt(&it.marks);
                }
                return None;
            }
        };
        self.strikes.confirm_strike(account);
        self.failed.note_failure(&it.marks, verdict);
        Some(verdict)
    }
}
