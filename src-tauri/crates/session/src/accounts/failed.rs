//! The secrets that have failed, saved or not, so that none is sent again by mistake.
//!
//! Only short hashes are kept, and only in the keyring, as words of `account:verdict:hash`.

use roomkey_protocol::{Method, Secret, Slot};

use super::KeyringSecrets;
use super::identity::fingerprint;

/// The list is kept as if it were the sign-in secret of a profile with this id, which none can have.
pub const FAILED_SECRETS: &str = "+failed";
/// Takes new failures while the list cannot be read, and so must not be overwritten.
const INTERIM: Slot = Slot::Token;

const MOST_KEPT: usize = 64;

/// Stands for all that the server judges in one sign-in. It is made from a secret, so it cannot
/// be printed.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Mark {
    account: String,
    hash: String,
}

impl Mark {
    pub fn new(account: &str, method: Method, secret: &Secret, code: Option<&Secret>) -> Self {
        let kind = if method == Method::ApiKey { "k" } else { "p" };
        let code = code.map_or("", Secret::expose);
        let all = Secret::new([account, kind, code, secret.expose()].join("\n"));
        Self {
            account: account.to_owned(),
            // Enough to tell a few secrets apart, and too little to single out a strong one.
            hash: fingerprint(all.expose())[..8].to_owned(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Rejected,
    /// The server may have counted it as a failure.
    Doubted,
    WantsCode,
}

const VERDICTS: [(Verdict, &str); 3] = [
    (Verdict::Rejected, "rejected"),
    (Verdict::Doubted, "doubted"),
    (Verdict::WantsCode, "code"),
];

#[derive(Default)]
pub(super) struct FailedSecrets {
    /// Oldest first.
    list: Vec<(Mark, Verdict)>,
    /// Secrets that worked before the keyring could be read, whatever it will say of them.
    proven: Vec<Mark>,
    read: bool,
    has_interim: bool,
    changed: bool,
}

impl FailedSecrets {
    pub fn verdict_on(&self, mark: &Mark) -> Option<Verdict> {
        let found = self.list.iter().find(|(failed, _)| failed == mark);
        found.map(|(_, verdict)| *verdict)
    }

    /// Only a success takes a rejection back.
    pub fn note_failure(&mut self, mark: &Mark, verdict: Verdict) {
        if self.verdict_on(mark) != Some(Verdict::Rejected) {
            self.list.retain(|(failed, _)| failed != mark);
            self.list.push((mark.clone(), verdict));
            self.list.drain(..self.list.len().saturating_sub(MOST_KEPT));
            self.changed = true;
        }
    }

    /// The account's count of failures starts afresh, so doubts about other secrets end too.
    pub fn note_success(&mut self, mark: &Mark) {
        let before = self.list.len();
        self.list.retain(|(failed, verdict)| {
            failed != mark && (failed.account != mark.account || *verdict == Verdict::Rejected)
        });
        self.changed |= self.list.len() != before;
        if !self.read && !self.proven.contains(mark) {
            self.proven.push(mark.clone());
        }
    }

    /// Takes back a doubt that was noted ahead of a request which then never arrived.
    pub fn withdraw_doubt(&mut self, mark: &Mark) {
        self.list
            .retain(|it| *it != (mark.clone(), Verdict::Doubted));
        self.changed = true;
    }

    /// Adds what the keyring holds.
    pub fn read(&mut self, keyring: &KeyringSecrets) {
        if self.read {
            return;
        }
        let (complete, interim) = (keyring.unread_because.is_none(), &keyring.token);
        let newer = std::mem::take(&mut self.list);
        let lists = keyring.sign_in.iter().chain(interim);
        let words = lists.flat_map(|list| list.expose().split(' '));
        let mut stored: Vec<_> = words.filter_map(parse).collect();
        stored.retain(|(mark, _)| !self.proven.contains(mark));
        let unchanged = newer.is_empty() && self.proven.is_empty() && interim.is_none();
        for (mark, verdict) in stored.into_iter().chain(newer) {
            self.note_failure(&mark, verdict);
        }
        (self.read, self.has_interim) = (complete, interim.is_some());
        self.changed = complete && !unchanged;
    }

    pub fn store(&mut self, mut keep: impl FnMut(Slot, Option<Secret>)) {
        if !std::mem::take(&mut self.changed) {
            return;
        }
        let words = self.list.iter().filter_map(|(mark, verdict)| {
            let (_, verdict) = VERDICTS.iter().find(|(known, _)| known == verdict)?;
            Some([&mark.account, *verdict, &mark.hash].join(":"))
        });
        let text = words.collect::<Vec<_>>().join(" ");
        let list = (!text.is_empty()).then(|| Secret::new(text));
        keep(if self.read { Slot::SignIn } else { INTERIM }, list);
        if std::mem::replace(&mut self.has_interim, !self.read) && self.read {
            keep(INTERIM, None);
        }
    }
}

fn parse(word: &str) -> Option<(Mark, Verdict)> {
    let [account, verdict, hash] = word.split(':').collect::<Vec<_>>()[..] else {
        return None;
    };
    let (verdict, _) = VERDICTS.into_iter().find(|(_, name)| *name == verdict)?;
    let (account, hash) = (account.to_owned(), hash.to_owned());
    Some((Mark { account, hash }, verdict))
}
