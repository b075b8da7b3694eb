//! What the keeper uses of this machine, and what is wrong with it.

pub mod clock;
pub mod desktop;
pub mod logging;
pub mod notices;
pub mod record;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::Mutex;
use roomkey_protocol::internal::{Code, Failure, Home, Profile, Route, Slot};
use roomkey_store::internal::{StateFiles, Vault};
use tokio::sync::Notify;

use desktop::{Desktop, Notice};
use record::Record;

pub struct Machine {
    pub vault: Vault,
    pub uses_keyring: bool,
    pub files: StateFiles,
    pub record: Record,
    pub desktop: Option<Arc<dyn Desktop>>,
    notifications_on: AtomicBool,
    conditions: Mutex<Vec<Failure>>,
    changed: Notify,
}

impl Machine {
    pub fn new(home: &Home, desktop: Option<Arc<dyn Desktop>>, uses_keyring: bool) -> Self {
        Self {
            vault: if uses_keyring {
                Vault::os(home)
            } else {
                Vault::memory()
            },
            uses_keyring,
            files: StateFiles::new(home),
            record: Record::start(home),
            desktop,
            notifications_on: AtomicBool::new(true),
            conditions: Mutex::default(),
            changed: Notify::new(),
        }
    }

    pub fn notify(&self, notice: Notice) {
        tracing::debug!(title = notice.title, "notifying");
        if let Some(desktop) = self
            .desktop
            .as_ref()
            .filter(|_| self.notifications_on.load(Relaxed))
        {
            desktop.notify(notice);
        }
    }

    pub fn set_notifications(&self, on: bool) {
        self.notifications_on.store(on, Relaxed);
    }

    /// Gives the keyring a moment to catch up; a slow one carries on in the background.
    /// Returns whether it now holds all that memory does.
    pub async fn flush_keyring(&self) -> bool {
        let in_time = tokio::time::timeout(Duration::from_secs(3), self.vault.flush());
        in_time.await.is_ok() && self.vault.failure().is_none()
    }

    /// Waits for the keyring's verdict, so that the next snapshot says whether it has caught up.
    pub async fn settle_keyring(&self) {
        self.vault.flush().await;
        self.set_condition(Code::Keyring, self.vault.failure());
    }

    pub fn route_of(&self, profile: &Profile) -> Route {
        Route {
            url: profile.url.clone(),
            connection: profile.connection.clone(),
            proxy_password: self.vault.get(&profile.id, Slot::ProxyPassword),
            ..Route::default()
        }
    }

    /// Has a new snapshot published soon.
    pub fn mark_changed(&self) {
        self.changed.notify_one();
    }

    /// Ends when something has been marked as changed since it last ended.
    pub async fn changed(&self) {
        self.changed.notified().await;
    }

    /// Sets or clears the condition with this code. Returns whether one has newly begun.
    pub fn set_condition(&self, code: Code, failure: Option<Failure>) -> bool {
        let mut conditions = self.conditions.lock();
        let before = conditions.iter().find(|condition| condition.code == code);
        if before == failure.as_ref() {
            return false;
        }
        let began = before.is_none();
        conditions.retain(|condition| condition.code != code);
        if let Some(failure) = failure {
            tracing::warn!("{failure}");
            conditions.push(failure);
        }
        self.mark_changed();
        began
    }

    pub fn conditions(&self) -> Vec<Failure> {
        self.conditions.lock().clone()
    }
}

pub fn stopping() -> Failure {
    Failure::new(
        Code::NoKeeper,
        "Roomkey is stopping.",
        "Try again in a moment.",
    )
}
