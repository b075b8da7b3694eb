//! Makes the snapshot, and publishes each new one to the tray app.

use std::sync::Arc;
use std::time::Duration;

use roomkey_protocol::{Owner, ProfileView, Snapshot, Storage, VERSION};
use tokio::sync::watch;

use crate::core::Core;
use crate::profiles::Entry;

/// A burst of hand-outs makes one snapshot, not one each.
const SNAPSHOT_PAUSE: Duration = Duration::from_millis(40);

impl Core {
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

    pub async fn publish(&self, snapshots: watch::Sender<Arc<Snapshot>>) {
        // Nobody follows an agent, which need not wake for this.
        if self.services.desktop.is_none() {
            return std::future::pending().await;
        }
        loop {
            self.services.changed().await;
            let snapshot = Arc::new(self.snapshot());
            if *snapshots.borrow() != snapshot {
                snapshots.send_replace(snapshot);
            }
            tokio::time::sleep(SNAPSHOT_PAUSE).await;
        }
    }
}
