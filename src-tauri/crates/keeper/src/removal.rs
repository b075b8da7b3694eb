//! Removes a profile with all that is stored for it, even if the keyring is out of reach just then.

use roomkey_protocol::{Failure, Slot};

use crate::actor::Actor;
use crate::core::Core;

/// A state file that marks a removed profile whose keyring entries may still exist.
const MARK: &str = "removed";

impl Core {
    pub async fn remove_profile(&self, name: &str) -> Result<(), Failure> {
        let actor = self.actor(Some(name))?;
        self.profiles.lock().check_writable()?;
        actor.sign_out().await?;
        self.profiles.lock().update(|config| {
            config.profiles.retain(|profile| profile.id != actor.id);
            let is_left =
                |name: &String| config.profiles.iter().any(|profile| profile.name == *name);
            config.default_profile = config.default_profile.take().filter(is_left);
            Ok(())
        })?;
        self.discard(&actor).await;
        self.services.files.write(&actor.id, MARK, &true, false)?;
        self.finish_removal(&actor.id).await;
        Ok(())
    }

    /// Stops an actor that has no profile, and deletes what it stored.
    pub async fn discard(&self, actor: &Actor) {
        actor.stop().await;
        self.forget_secrets(&actor.id);
        self.remove_files(&actor.id);
    }

    /// Makes up for removals that an earlier run could not get into the keyring.
    pub async fn finish_removals(&self) {
        let files = &self.services.files;
        for id in files.ids() {
            let is_back = self
                .profiles
                .lock()
                .entries
                .iter()
                .any(|entry| entry.profile.id == id);
            if !is_back && matches!(files.read(&id, MARK), Ok(Some(true))) {
                self.forget_secrets(&id);
                self.finish_removal(&id).await;
            }
        }
    }

    async fn finish_removal(&self, id: &str) {
        if self.flush_keyring().await {
            self.remove_files(id);
        }
    }

    fn forget_secrets(&self, id: &str) {
        for slot in Slot::ALL {
            self.services.vault.set(id, slot, None);
        }
    }

    fn remove_files(&self, id: &str) {
        if let Err(failure) = self.services.files.remove(id) {
            tracing::warn!(%failure, "could not delete a profile's state");
        }
    }
}
