//! Removes a profile with all that is stored for it, even if the keyring is out of reach just then.

use roomkey_protocol::internal::{Answer, Failure, Slot};

use super::context::Context;
use crate::machine::record::{Event, Remark};

/// A state file that marks a removed profile whose keyring entries may still exist.
const MARK: &str = "removed";

pub async fn remove(context: &Context, name: &str) -> Result<Answer, Failure> {
    let profile = context.find(Some(name))?;
    let id = profile.id;
    context.profiles.lock().check_writable()?;
    let on_server = context.sessions.sign_out(&id).await?;
    context.follow_config().await;
    context.profiles.lock().update(|config| {
        config.profiles.retain(|profile| profile.id != id);
        Ok(())
    })?;
    if profile.guard {
        let event = Event::of_guard(&id, "profile remove", Remark::ProfileRemoved);
        let _ = context.machine.record.write(event, profile.name).await;
    }
    discard(context, &id).await;
    context.machine.files.write(&id, MARK, &true, false)?;
    context.machine.settle_keyring().await;
    finish_removal(context, &id).await;
    Ok(match on_server {
        true => Answer::Done,
        false => Answer::SignedOut { on_server },
    })
}

/// Closes a session that has no profile, and deletes what it stored.
pub async fn discard(context: &Context, id: &str) {
    context.sessions.close(id);
    context.sessions.closed(id).await;
    forget_secrets(context, id);
    remove_files(context, id);
}

/// Makes up for removals that an earlier run could not get into the keyring.
pub async fn finish_removals(context: &Context) {
    let files = &context.machine.files;
    for id in files.ids() {
        let is_back = context
            .profiles
            .lock()
            .entries()
            .iter()
            .any(|entry| entry.profile.id == id);
        if !is_back && matches!(files.read(&id, MARK), Ok(Some(true))) {
            forget_secrets(context, &id);
            finish_removal(context, &id).await;
        }
    }
}

async fn finish_removal(context: &Context, id: &str) {
    if context.machine.flush_keyring().await {
        remove_files(context, id);
    }
}

fn forget_secrets(context: &Context, id: &str) {
    for slot in Slot::ALL {
        context.machine.vault.set(id, slot, None);
    }
}

fn remove_files(context: &Context, id: &str) {
    if let Err(failure) = context.machine.files.remove(id) {
        tracing::warn!(%failure, "could not delete a profile's state");
    }
}
