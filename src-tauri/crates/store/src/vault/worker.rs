//! The one thread that talks to the keyring. It is a plain thread because a call can wait for
//! ever on a prompt, and a runtime would wait for it at exit.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use roomkey_protocol::internal::{Secret, Slot};

use super::keyring::{Keyring, Trouble};
use super::ledger::Job;
use super::{Shared, entries};

pub(super) struct Worker<K> {
    pub shared: Arc<Shared>,
    pub keyring: K,
    /// The prefix of every keyring account name: the tag of a moved home, or else empty.
    pub prefix: String,
    pub patience: Duration,
}

impl<K: Keyring> Worker<K> {
    pub fn run(mut self) {
        let (shortest, longest) = (self.patience / 10, self.patience * 3);
        let mut pause = shortest;
        while let Some(job) = self.wait_for_job(pause) {
            pause = match self.watched(job) {
                Ok(()) => shortest,
                Err(trouble) => {
                    self.shared.edit(|ledger| ledger.note_trouble(trouble));
                    (pause * 2).min(longest)
                }
            };
        }
    }

    /// `None` once the vault is dropped and nothing more can be saved.
    fn wait_for_job(&mut self, pause: Duration) -> Option<Job> {
        let shared = self.shared.clone();
        let mut retry_at = Instant::now() + pause;
        let mut ledger = shared.ledger();
        loop {
            let halted_by = ledger.halted_by();
            if let (None, Some(job)) = (halted_by, ledger.next_job()) {
                return Some(job);
            }
            if ledger.closed {
                return None;
            }
            let left = retry_at.saturating_duration_since(Instant::now());
            ledger = match halted_by {
                None => shared
                    .work
                    .wait(ledger)
                    .unwrap_or_else(PoisonError::into_inner),
                Some(_) if !left.is_zero() => {
                    let woken = shared.work.wait_timeout(ledger, left);
                    woken.unwrap_or_else(PoisonError::into_inner).0
                }
                Some(trouble) => {
                    drop(ledger);
                    if !trouble.prompts() || self.keyring.was_unlocked() {
                        shared.edit(|ledger| ledger.retry());
                    }
                    retry_at = Instant::now() + pause.max(self.patience);
                    shared.ledger()
                }
            };
        }
    }

    /// Does a job while a second thread stands by to report it if it takes too long.
    fn watched(&mut self, job: Job) -> Result<(), Trouble> {
        let (shared, patience) = (self.shared.clone(), self.patience);
        let (running, ended) = mpsc::channel::<()>();
        let outcome = thread::scope(|scope| {
            let shared = &shared;
            scope.spawn(move || {
                if ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                    shared.edit(|ledger| ledger.stalled = true);
                }
            });
            let _running = running;
            self.perform(&job)
        })?;
        shared.edit(|ledger| match (job, outcome) {
            (Job::Load(id), Outcome::Found(found)) => ledger.note_loaded(&id, found),
            (Job::Save(id, slot, value), outcome) => {
                ledger.note_saved(&id, slot, &value, !matches!(outcome, Outcome::TooLarge));
            }
            _ => ledger.note_answer(),
        });
        Ok(())
    }

    fn perform(&mut self, job: &Job) -> Result<Outcome, Trouble> {
        let (keyring, prefix) = (&mut self.keyring, &self.prefix);
        match job {
            Job::Probe => drop(keyring.read(&format!("{prefix}probe"))?),
            Job::Load(id) => {
                let read = |slot| Ok((slot, entries::read(keyring, &account(prefix, id, slot))?));
                let found: Result<_, Trouble> = Slot::ALL.into_iter().map(read).collect();
                return found.map(Outcome::Found);
            }
            Job::Save(id, slot, None) => entries::erase(keyring, &account(prefix, id, *slot))?,
            Job::Save(id, slot, Some(secret)) => {
                let account = account(prefix, id, *slot);
                match entries::write(keyring, &account, secret) {
                    // The value it replaced must not come back at the next start.
                    Err(Trouble::TooLarge) => {
                        entries::erase(keyring, &account)?;
                        return Ok(Outcome::TooLarge);
                    }
                    other => other?,
                }
            }
        }
        Ok(Outcome::Done)
    }
}

enum Outcome {
    Done,
    Found(Vec<(Slot, Option<Secret>)>),
    TooLarge,
}

fn account(prefix: &str, id: &str, slot: Slot) -> String {
    let slot = match slot {
        Slot::Token => "token",
        Slot::SignIn => "sign-in",
        Slot::ProxyPassword => "proxy-password",
        Slot::GatewayKey => "gateway-key",
    };
    format!("{prefix}{id}/{slot}")
}
