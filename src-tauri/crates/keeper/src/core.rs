//! What the whole keeper shares, and the snapshot made from it.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::Mutex;
use roomkey_protocol::{
    Code, Failure, HeldSecret, Owner, Profile, ProfileView, Route, Slot, Snapshot, Storage, VERSION,
};
use roomkey_store::{StateFiles, Vault};
use tokio::sync::{Notify, watch};

use crate::accounts::Accounts;
use crate::actor::Actor;
use crate::profiles::{Entry, Profiles};
use crate::{Desktop, Notice, Options, notices, reminders};

/// How often a hand edit of the configuration and a taken gateway port are looked for.
const ROUND: Duration = Duration::from_secs(3);
const ROUNDS_PER_REMINDER: u32 = 600;
/// A burst of hand-outs makes one snapshot, not one each.
const SNAPSHOT_PAUSE: Duration = Duration::from_millis(40);

/// What actors use of the world around them.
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

pub struct Core {
    pub services: Arc<Services>,
    pub profiles: Mutex<Profiles>,
    /// Sign-ins to one profile name take turns, so that two first ones cannot both create it.
    pub sign_in_turns: Mutex<HashMap<String, Arc<tokio::sync::Mutex<()>>>>,
    pub stopping: watch::Sender<bool>,
}

impl Core {
    /// `inherited` holds the secrets of the agent that this keeper takes over from.
    pub fn new(options: Options, inherited: Vec<HeldSecret>) -> Arc<Self> {
        let Options {
            home,
            desktop,
            use_keyring,
        } = options;
        let vault = if use_keyring {
            Vault::os(&home)
        } else {
            Vault::memory()
        };
        vault.import(inherited);
        let services = Arc::new(Services {
            vault,
            uses_keyring: use_keyring,
            files: StateFiles::new(&home),
            accounts: Accounts::default(),
            desktop,
            notifications_on: AtomicBool::new(true),
            conditions: Mutex::default(),
            changed: Notify::new(),
        });
        Arc::new(Self {
            profiles: Mutex::new(Profiles::load(&home, services.clone())),
            services,
            sign_in_turns: Mutex::default(),
            stopping: watch::Sender::new(false),
        })
    }

    pub fn actor(&self, name: Option<&str>) -> Result<Actor, Failure> {
        Ok(self.profiles.lock().find(name)?.actor.clone())
    }

    pub fn snapshot(&self) -> Snapshot {
        let profiles = self.profiles.lock();
        Snapshot {
            version: VERSION.to_owned(),
            owner: if self.services.desktop.is_some() {
                Owner::Tray
            } else {
                Owner::Agent
            },
            default_profile: profiles.default_name().map(str::to_owned),
            profiles: profiles
                .entries
                .iter()
                .map(|entry| self.view_of(entry))
                .collect(),
            settings: profiles.settings.clone(),
            conditions: self.services.conditions(),
        }
    }

    fn view_of(&self, entry: &Entry) -> ProfileView {
        let shared = entry.actor.shared.lock();
        let view = shared.view.clone();
        let storage = match self.services.vault.problem() {
            Some(_) => Storage::Memory,
            None => self.services.vault.storage(&entry.profile.id),
        };
        ProfileView {
            profile: entry.profile.clone(),
            state: view.state,
            reason: view.reason,
            problem: view.problem,
            token: view.token,
            storage,
            saved_secret: view.saved_secret,
            signs_in_on_demand: view.signs_in_on_demand,
            multi_session: view.multi_session,
            api: shared.api,
            access_confirmed_at: shared.rights.as_ref().map(|rights| rights.confirmed_at),
            activity_at: shared.journal.newest(),
            gateway_url: entry.door.url(),
            gateway_problem: entry.door.problem(),
        }
    }

    /// Ends when every profile's secrets have been read, or the keyring is seen to be slow.
    pub async fn settled(&self) {
        let actors = self.profiles.lock().actors();
        let all_ready = futures_util::future::join_all(actors.iter().map(|actor| actor.ready()));
        let _ = tokio::time::timeout(Duration::from_secs(2), all_ready).await;
    }

    pub async fn publish(&self, snapshots: watch::Sender<Arc<Snapshot>>) {
        loop {
            self.services.changed.notified().await;
            if self.services.desktop.is_some() {
                let snapshot = Arc::new(self.snapshot());
                if *snapshots.borrow() != snapshot {
                    snapshots.send_replace(snapshot);
                }
            }
            tokio::time::sleep(SNAPSHOT_PAUSE).await;
        }
    }

    /// Follows what changes outside any command: the config file, the keyring, ports and the date.
    pub async fn keep_house(&self) {
        let mut keyring = self.services.vault.changes();
        let mut told_of_keyring = false;
        for round in 0_u32.. {
            let problem = self.services.vault.problem();
            if let Some(problem) = problem.as_ref().filter(|_| !told_of_keyring) {
                told_of_keyring = true;
                self.services.notify(notices::about_machine(
                    "Roomkey cannot use the keyring",
                    problem,
                ));
            }
            self.services.set_condition(Code::Keyring, problem);
            {
                let mut profiles = self.profiles.lock();
                profiles.follow_file();
                profiles.tend_gateways();
                if round % ROUNDS_PER_REMINDER == 1 {
                    profiles
                        .entries
                        .iter()
                        .for_each(|entry| reminders::remind(&self.services, &entry.profile));
                }
            }
            tokio::select! {
                () = tokio::time::sleep(ROUND) => {}
                Ok(()) = keyring.changed() => self.services.mark_changed(),
            }
        }
    }

    /// Lets requests in flight land, so that no new token is lost, and saves everything.
    pub async fn wind_down(&self) {
        let actors = self.profiles.lock().close();
        futures_util::future::join_all(actors.iter().map(|actor| actor.stop())).await;
        self.flush_keyring().await;
    }

    /// Gives the keyring a moment to catch up; a slow one carries on in the background.
    /// Returns whether it now holds all that memory does.
    pub async fn flush_keyring(&self) -> bool {
        let vault = &self.services.vault;
        let in_time = tokio::time::timeout(Duration::from_secs(3), vault.flush())
            .await
            .is_ok();
        in_time && vault.problem().is_none()
    }
}

pub fn stopping() -> Failure {
    Failure::new(
        Code::NoKeeper,
        "Roomkey is stopping.",
        "Try again in a moment.",
    )
}
