//! What actors use of the world around them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;
use roomkey_protocol::{Code, Failure, Profile, Route, Slot};
use roomkey_store::{StateFiles, Vault};
use tokio::sync::Notify;

use crate::accounts::Accounts;
use crate::{Desktop, Notice, Options};

pub struct Services {
    pub vault: Vault,
    pub uses_keyring: bool,
    pub files: StateFiles,
    pub accounts: Accounts,
    pub desktop: Option<Arc<dyn Desktop>>,
    pub notifications_on: AtomicBool,
    conditions: Mutex<Vec<Failure>>,
    changed: Notify,
}

impl Services {
    pub fn new(options: &Options) -> Self {
        Self {
            vault: if options.use_keyring {
                Vault::os(&options.home)
            } else {
                Vault::memory()
            },
            uses_keyring: options.use_keyring,
            files: StateFiles::new(&options.home),
            accounts: Accounts::default(),
            desktop: options.desktop.clone(),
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

    pub fn route_of(&self, profile: &Profile) -> Route {
        Route {
            url: profile.url.clone(),
            connection: profile.connection.clone(),
            proxy_password: self.vault.get(&profile.id, Slot::ProxyPassword),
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
