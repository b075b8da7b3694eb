//! Secrets: memory in front, the OS keyring behind. No method blocks.

mod entries;
mod keyring;
mod ledger;
mod os;
mod worker;

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use roomkey_protocol::internal::{Failure, HeldSecret, Home, Secret, Slot, Storage};
use tokio::sync::watch;

use keyring::Absence;
pub use keyring::{Keyring, Trouble};
use ledger::Ledger;
use worker::Worker;

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Vault {
    shared: Arc<Shared>,
    /// `None` when there is no keyring behind.
    worker: Option<Arc<StopWorker>>,
    absence: Arc<Mutex<Absence>>,
}

#[derive(Default)]
struct Shared {
    ledger: Mutex<Ledger>,
    work: Condvar,
    /// Fires at every edit.
    progress: watch::Sender<()>,
    /// Fires only when something a caller can ask about has changed.
    changes: watch::Sender<()>,
}

struct StopWorker(Arc<Shared>);

impl Drop for StopWorker {
    fn drop(&mut self) {
        self.0.edit(|ledger| ledger.closed = true);
    }
}

impl Shared {
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn edit(&self, change: impl FnOnce(&mut Ledger)) {
        let mut ledger = self.ledger();
        let before = ledger.outlook();
        change(&mut ledger);
        let changed = ledger.outlook() != before;
        drop(ledger);
        if changed {
            self.changes.send_replace(());
        }
        self.progress.send_replace(());
        self.work.notify_one();
    }
}

impl Vault {
    pub fn os(home: &Home) -> Self {
        let keyring = os::OsKeyring::default();
        Self {
            absence: keyring.absence.clone(),
            ..Self::with_keyring(home, keyring, PATIENCE)
        }
    }

    /// Uses no keyring, and reports no problem for that.
    pub fn memory() -> Self {
        Self {
            shared: Arc::default(),
            worker: None,
            absence: Arc::default(),
        }
    }

    /// After `patience`, a call counts as not answering. Retries are paced by it too.
    pub fn with_keyring(home: &Home, keyring: impl Keyring, patience: Duration) -> Self {
        let shared = Arc::<Shared>::default();
        let worker = Worker {
            shared: shared.clone(),
            keyring,
            prefix: home.tag().map(|tag| tag + "/").unwrap_or_default(),
            patience,
        };
        std::thread::spawn(|| worker.run());
        Self {
            worker: Some(Arc::new(StopWorker(shared.clone()))),
            shared,
            absence: Arc::default(),
        }
    }

    /// Asks for a profile's secrets. Ends when they are read, or when there is a
    /// [`failure`](Self::problem); they may then still arrive later.
    pub async fn load(&self, id: &str) {
        self.shared.edit(|ledger| ledger.want(id));
        self.wait_until(|ledger| ledger.is_loaded(id)).await;
    }

    pub fn get(&self, id: &str, slot: Slot) -> Option<Secret> {
        self.shared.ledger().get(id, slot)
    }

    /// Takes effect at once, and reaches the keyring later.
    pub fn set(&self, id: &str, slot: Slot, value: Option<Secret>) {
        self.shared.edit(|ledger| ledger.set(id, slot, value));
    }

    /// Whether `None` from [`get`](Self::get) really means that nothing is saved.
    pub fn is_loaded(&self, id: &str) -> bool {
        self.worker.is_none() || self.shared.ledger().is_loaded(id)
    }

    pub fn storage(&self, id: &str) -> Storage {
        match self.worker {
            Some(_) => self.shared.ledger().storage(id),
            None => Storage::Memory,
        }
    }

    #[doc(hidden)]
    pub fn failure(&self) -> Option<Failure> {
        let trouble = self.shared.ledger().problem()?;
        Some(trouble.failure(*self.absence.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// Fires when `storage`, `is_loaded` or `failure` changes, as when secrets arrive late.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.shared.changes.subscribe()
    }

    /// Tries a failing keyring again, which may prompt the user. Troubles that cannot prompt
    /// are retried without this.
    pub fn retry(&self) {
        self.shared.edit(Ledger::retry);
    }

    /// Ends when all is saved, or when the keyring has failed or stalled. It never prompts anew.
    pub async fn flush(&self) {
        self.shared.edit(|ledger| {
            if ledger.halted_by().is_some_and(|trouble| !trouble.prompts()) {
                ledger.retry();
            }
        });
        self.wait_until(|ledger| ledger.next_job().is_none()).await;
    }

    pub fn export(&self) -> Vec<HeldSecret> {
        self.shared.ledger().export()
    }

    pub fn import(&self, secrets: Vec<HeldSecret>) {
        self.shared.edit(|ledger| {
            for held in secrets {
                ledger.set(&held.profile_id, held.slot, Some(held.value));
            }
        });
    }

    async fn wait_until(&self, done: impl Fn(&Ledger) -> bool) {
        let mut progress = self.shared.progress.subscribe();
        let over = || {
            let ledger = self.shared.ledger();
            self.worker.is_none() || ledger.is_stuck() || done(&ledger)
        };
        while !over() && progress.changed().await.is_ok() {}
    }
}
