//! Whether a secret may be sent, and what its fate does to its account. Three failures disable one.

use roomkey_protocol::{Code, Delivery, Failure, Method};

use super::failed::{FailedSecrets, Mark, Verdict};
use super::strikes::{AccountsFile, Strikes};
use super::{Effects, FAILED_SECRETS, Granted, Reply, words};
use crate::STRIKE_LIMIT;

/// One sending of an API key or a password.
pub(super) struct Try {
    account: String,
    mark: Mark,
    /// It was marked as doubted before it was sent, and had no mark until then.
    doubted_ahead: bool,
}

impl Try {
    pub fn new(account: &str, mark: Mark) -> Self {
        Self {
            account: account.to_owned(),
            mark,
            doubted_ahead: false,
        }
    }

    pub fn mark(&self) -> &Mark {
        &self.mark
    }
}

pub(super) struct Tries {
    pub strikes: Strikes,
    pub failed: FailedSecrets,
}

impl Tries {
    pub fn new(file: AccountsFile) -> Self {
        Self {
            strikes: Strikes::new(file),
            failed: FailedSecrets::default(),
        }
    }

    pub fn store<C>(&mut self, effects: &mut impl Effects<C>) {
        self.strikes
            .store(|file, durable| effects.write_accounts(file, durable));
        self.failed
            .store(|slot, list| effects.keep(FAILED_SECRETS, slot, list));
    }

    pub fn learn_of(&mut self, account: &str, granted: &Granted) {
        let said = granted.multi_session;
        if said.is_some() && said != self.strikes.of(account).multi_session {
            self.strikes.edit(account, |it| it.multi_session = said);
        }
    }

    /// Why a secret that the user gave is not to be sent. One that may have failed gets a second
    /// try, and never the account's last.
    pub fn objection(&self, it: &Try, method: Method) -> Option<Failure> {
        let last_try = self.strikes.of(&it.account).strikes >= STRIKE_LIMIT;
        match self.failed.verdict_on(&it.mark)? {
            Verdict::Rejected => Some(words::was_rejected(method)),
            Verdict::Doubted => last_try.then(|| words::may_have_failed(method)),
            Verdict::WantsCode => last_try.then(words::wanted_code),
        }
    }

    /// Counts a try before it is sent, so that a kill in mid-request cannot forget it.
    pub fn count_ahead(&mut self, it: &mut Try) {
        self.strikes.edit(&it.account, |account| {
            account.strikes = account.strikes.saturating_add(1)
        });
        // A first try is not marked, or each good sign-in would cost two keyring writes.
        let at_limit = self.strikes.of(&it.account).strikes >= STRIKE_LIMIT;
        it.doubted_ahead = at_limit && self.failed.verdict_on(&it.mark).is_none();
        if it.doubted_ahead {
            self.failed.note_failure(&it.mark, Verdict::Doubted);
        }
    }

    /// Settles a try that was counted ahead. Returns the verdict on its secret, if it failed.
    pub fn settle(&mut self, it: &Try, reply: &Reply, by_user: bool) -> Option<Verdict> {
        let verdict = match reply {
            Reply::Granted(_) => {
                self.strikes
                    .edit(&it.account, |account| account.strikes = 0);
                self.failed.note_success(&it.mark);
                return None;
            }
            Reply::Refused(failure) if failure.code == Code::CodeNeeded && by_user => {
                Verdict::WantsCode
            }
            Reply::Refused(_) => Verdict::Rejected,
            Reply::SeveralSessionsRefused(_) => {
                self.strikes
                    .edit(&it.account, |account| account.multi_session = Some(false));
                Verdict::Doubted
            }
            Reply::Outage { delivery, .. } if *delivery != Delivery::NotActedOn => Verdict::Doubted,
            _ => {
                self.strikes.edit(&it.account, |account| {
                    account.strikes = account.strikes.saturating_sub(1)
                });
                if it.doubted_ahead {
                    self.failed.withdraw_doubt(&it.mark);
                }
                return None;
            }
        };
        self.failed.note_failure(&it.mark, verdict);
        Some(verdict)
    }
}
