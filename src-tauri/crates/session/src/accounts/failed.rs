//! The secrets that have failed, saved or not, so that none is sent again by mistake.
//!
//! Only short hashes are kept, and only in the keyring, as words of `account:verdict:hash`. A word
//! `stamp:number` goes before them, by which the state file can tell that a write was lost.

use roomkey_protocol::internal::{Method, Secret, Slot};

use super::identity::fingerprint;
use super::keyring::KeyringSecrets;
use super::spellings::Likeness;

/// The list is kept as if it were the sign-in secret of a profile with this id, which none can have.
pub const FAILED_SECRETS: &str = "+failed";
/// Takes new failures while the list cannot be read, and so must not be overwritten.
const INTERIM: Slot = Slot::Token;

const MOST_KEPT: usize = 64;

/// Stands for all that the server judges in one sign-in. It is made from a secret, so it cannot
/// be printed.
#[derive(Clone, PartialEq, Eq)]
struct Mark {
    account: String,
    hash: String,
}

/// Makes the [`Mark`] that one secret has under each spelling of its account.
#[derive(Clone)]
pub(super) struct Marks {
    /// The spelling that it is sent with.
    account: String,
    judged: Secret,
}

impl Marks {
    pub fn new(account: &str, method: Method, secret: &Secret, code: Option<&Secret>) -> Self {
        let kind = if method == Method::ApiKey { "k" } else { "p" };
        let code = code.map_or("", Secret::expose);
        Self {
            account: account.to_owned(),
            judged: Secret::new([kind, code, secret.expose()].join("\n")),
        }
    }

    pub fn account(&self) -> &str {
        &self.account
    }

    pub fn are_of_same_secret(&self, other: &Self) -> bool {
        self.judged == other.judged
    }

    fn under(&self, account: &str) -> Mark {
        let all = Secret::new([account, self.judged.expose()].join("\n"));
        Mark {
            account: account.to_owned(),
            // This is enough to tell a few secrets apart, and too little to single out a strong one.
            hash: fingerprint(all.expose())[..8].to_owned(),
        }
    }
}

/// The gravest comes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    /// The server may have counted it as a failure.
    Doubted,
    WantsCode,
    Rejected,
}

const VERDICTS: [(Verdict, &str); 3] = [
    (Verdict::Rejected, "rejected"),
    (Verdict::Doubted, "doubted"),
    (Verdict::WantsCode, "code"),
];

pub(super) struct FailedSecrets {
    /// Oldest first.
    list: Vec<(Mark, Verdict)>,
    /// Secrets that worked before the keyring could be read, whatever it will say of them.
    proven: Vec<(Mark, Likeness)>,
    /// It is drawn anew at each failure.
    stamp: Option<u32>,
    /// The stamp that the keyring should hold from before this run.
    expected_stamp: Option<u32>,
    stamps: fastrand::Rng,
    read: bool,
    has_interim: bool,
    changed: bool,
}

impl FailedSecrets {
    pub fn new(stamp: Option<u32>, seed: u64) -> Self {
        Self {
            list: Vec::new(),
            proven: Vec::new(),
            stamp,
            expected_stamp: stamp,
            stamps: fastrand::Rng::with_seed(seed),
            read: false,
            has_interim: false,
            changed: false,
        }
    }

    pub fn is_read(&self) -> bool {
        self.read
    }

    /// An empty list is not stored, and so has no stamp.
    pub fn stamp(&self) -> Option<u32> {
        self.stamp.filter(|_| !self.read || !self.list.is_empty())
    }

    /// What befell the secret under this one spelling.
    pub fn verdict_on(&self, marks: &Marks, account: &str) -> Option<Verdict> {
        // This runs at every event, and most accounts have no entry to make a hash for.
        let has_entries = self.list.iter().any(|(it, _)| it.account == account);
        has_entries.then(|| self.find(&marks.under(account)))?
    }

    /// Whether the secret worked for its account before the keyring could be read.
    pub fn is_proven(&self, marks: &Marks) -> bool {
        let is_it = |(mark, _): &(Mark, Likeness)| *mark == marks.under(&marks.account);
        self.proven.iter().any(is_it)
    }

    fn find(&self, mark: &Mark) -> Option<Verdict> {
        let found = self.list.iter().find(|(failed, _)| failed == mark);
        found.map(|(_, verdict)| *verdict)
    }

    pub fn note_failure(&mut self, marks: &Marks, verdict: Verdict) {
        self.add(marks.under(&marks.account), verdict);
        (self.stamp, self.changed) = (Some(self.stamps.u32(..)), true);
    }

    /// Only a success takes a rejection back.
    fn add(&mut self, mark: Mark, verdict: Verdict) {
        if self.find(&mark) != Some(Verdict::Rejected) {
            self.list.retain(|(failed, _)| *failed != mark);
            self.list.push((mark, verdict));
            self.list.drain(..self.list.len().saturating_sub(MOST_KEPT));
        }
    }

    /// The secret has worked, and `alias` has this `likeness` to the spelling that it worked with.
    pub fn note_success(&mut self, marks: &Marks, alias: &str, likeness: Likeness) {
        let (mark, before) = (marks.under(alias), self.list.clone());
        self.acquit(&mark, likeness);
        self.changed |= self.list != before;
        let proof = (mark, likeness);
        if !self.read && !self.proven.contains(&proof) {
            self.proven.push(proof);
        }
    }

    fn acquit(&mut self, mark: &Mark, likeness: Likeness) {
        match likeness {
            // The account's count of failures starts afresh, so doubts about other secrets end too.
            Likeness::SameAccount => self.list.retain(|(failed, verdict)| {
                failed != mark && (failed.account != mark.account || *verdict == Verdict::Rejected)
            }),
            // Under a spelling that may be another account, the secret stays in doubt.
            Likeness::PerhapsSame => {
                for (_, verdict) in self.list.iter_mut().filter(|(failed, _)| failed == mark) {
                    *verdict = Verdict::Doubted;
                }
            }
        }
    }

    /// Takes back a doubt that was noted ahead of a request which then never arrived.
    pub fn withdraw_doubt(&mut self, marks: &Marks) {
        let doubt = (marks.under(&marks.account), Verdict::Doubted);
        self.list.retain(|it| *it != doubt);
        self.changed = true;
    }

    /// Adds what the keyring holds. Returns whether it turns out to have missed a write.
    pub fn read(&mut self, keyring: &KeyringSecrets) -> bool {
        if self.read {
            return false;
        }
        let (complete, interim) = (keyring.unread_because.is_none(), &keyring.token);
        let newer = std::mem::take(&mut self.list);
        let unchanged = newer.is_empty() && self.proven.is_empty() && interim.is_none();
        let lists = keyring.sign_in.iter().chain(interim);
        let words = lists.flat_map(|list| list.expose().split(' '));
        for (mark, verdict) in words.clone().filter_map(parse) {
            self.add(mark, verdict);
        }
        for (mark, likeness) in self.proven.clone() {
            self.acquit(&mark, likeness);
        }
        for (mark, verdict) in newer {
            self.add(mark, verdict);
        }
        let expected = self.expected_stamp.filter(|_| complete).map(stamp_word);
        let has_gap = expected.is_some_and(|stamp| words.clone().all(|word| word != stamp));
        (self.read, self.has_interim) = (complete, interim.is_some());
        self.changed = complete && (!unchanged || has_gap || self.stamp != self.expected_stamp);
        has_gap
    }

    pub fn store(&mut self, mut keep: impl FnMut(Slot, Option<Secret>)) {
        if !std::mem::take(&mut self.changed) {
            return;
        }
        let marks = self.list.iter().filter_map(|(mark, verdict)| {
            let (_, verdict) = VERDICTS.iter().find(|(known, _)| known == verdict)?;
            Some([&mark.account, *verdict, &mark.hash].join(":"))
        });
        let words: Vec<_> = self
            .stamp
            .map(stamp_word)
            .into_iter()
            .chain(marks)
            .collect();
        let list = (!self.list.is_empty()).then(|| Secret::new(words.join(" ")));
        keep(if self.read { Slot::SignIn } else { INTERIM }, list);
        if std::mem::replace(&mut self.has_interim, !self.read) && self.read {
            keep(INTERIM, None);
        }
    }
}

fn stamp_word(stamp: u32) -> String {
    format!("stamp:{stamp}")
}

fn parse(word: &str) -> Option<(Mark, Verdict)> {
    let [account, verdict, hash] = word.split(':').collect::<Vec<_>>()[..] else {
        return None;
    };
    let (verdict, _) = VERDICTS.into_iter().find(|(_, name)| *name == verdict)?;
    let (account, hash) = (account.to_owned(), hash.to_owned());
    Some((Mark { account, hash }, verdict))
}
