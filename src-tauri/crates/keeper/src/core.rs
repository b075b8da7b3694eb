//! What the whole keeper shares.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use roomkey_protocol::{Code, Failure, HeldSecret};
use tokio::sync::watch;

use crate::Options;
use crate::actor::Actor;
use crate::profiles::Profiles;
use crate::services::Services;

pub struct Core {
    pub services: Arc<Services>,
    pub profiles: Mutex<Profiles>,
    /// Sign-ins to one profile name take turns, so that two first ones cannot both create it.
    pub sign_in_turns: Mutex<HashMap<String, Arc<tokio::sync::Mutex<()>>>>,
    pub stopping: watch::Sender<bool>,
}

impl Core {
    /// `inherited` holds the secrets of the agent that this keeper takes over from.
    pub fn new(options: &Options, inherited: Vec<HeldSecret>) -> Arc<Self> {
        let services = Arc::new(Services::new(options));
        services.vault.import(inherited);
        Arc::new(Self {
            profiles: Mutex::new(Profiles::load(&options.home, services.clone())),
            services,
            sign_in_turns: Mutex::default(),
            stopping: watch::Sender::new(false),
        })
    }

    pub fn actor(&self, name: Option<&str>) -> Result<Actor, Failure> {
        Ok(self.profiles.lock().find(name)?.actor.clone())
    }

    /// Ends when every profile's secrets have been read, or the keyring is seen to be slow.
    pub async fn settled(&self) {
        let actors = self.profiles.lock().actors();
        let all_ready = futures_util::future::join_all(actors.iter().map(|actor| actor.ready()));
        let _ = tokio::time::timeout(Duration::from_secs(2), all_ready).await;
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
