//! Makes the snapshot, and publishes each new one to the tray app.

use std::sync::Arc;
use std::time::Duration;

use roomkey_protocol::internal::{
    CompanyPolicy, Managed, Owner, ProfileView, Snapshot, State, Storage, VERSION,
};
use tokio::sync::watch;

use super::context::Context;
use crate::profiles::Entry;
use crate::sessions::Shown;

/// A burst of hand-outs makes one snapshot, not one each.
const SNAPSHOT_PAUSE: Duration = Duration::from_millis(40);

/// Waits until every profile's secrets have been read, or the keyring is seen to be slow.
pub async fn once_read(context: &Context) -> Snapshot {
    let ids: Vec<String> = {
        let profiles = context.profiles.lock();
        profiles
            .entries()
            .iter()
            .map(|it| it.profile.id.clone())
            .collect()
    };
    let all_ready = futures_util::future::join_all(ids.iter().map(|id| context.sessions.ready(id)));
    let _ = tokio::time::timeout(Duration::from_secs(2), all_ready).await;
    take(context)
}

pub fn take(context: &Context) -> Snapshot {
    let profiles = context.profiles.lock();
    let checks = profiles.settings().check_seconds > 0;
    Snapshot {
        version: VERSION.to_owned(),
        owner: if context.machine.desktop.is_some() {
            Owner::Tray
        } else {
            Owner::Agent
        },
        default_profile: profiles.default_name().map(str::to_owned),
        profiles: profiles
            .entries()
            .iter()
            .filter_map(|entry| view_of(context, entry, checks, profiles.policy()))
            .collect(),
        settings: profiles.settings().clone(),
        conditions: context.machine.conditions(),
        guard_request: context.guard_question.request(),
        policy: profiles.policy().clone(),
    }
}

fn view_of(
    context: &Context,
    entry: &Entry,
    checks: bool,
    policy: &CompanyPolicy,
) -> Option<ProfileView> {
    let summary = context.sessions.read(&entry.profile.id, Shown::summary)?;
    let (mut view, rights) = (summary.view, summary.rights.as_ref());
    let storage = match context.machine.vault.failure() {
        Some(_) => Storage::Memory,
        None => context.machine.vault.storage(&entry.profile.id),
    };
    let barred = policy
        .leaves_free(Managed::Server, &entry.profile.url)
        .err();
    if barred.is_some() {
        // The rules would learn this only from their next request.
        view.token.iter_mut().for_each(|it| it.refresh_at = None);
        if view.state == State::Active {
            view.state = State::Retrying;
        }
    }
    Some(ProfileView {
        profile: entry.profile.clone(),
        state: view.state,
        reason: view.reason,
        // A policy that cannot be read is among the conditions already.
        problem: barred
            .or(view.problem)
            .filter(|it| Some(it) != policy.unread()),
        token: view.token,
        storage,
        saved_secret: view.saved_secret,
        signs_in_on_demand: view.signs_in_on_demand,
        multi_session: view.multi_session,
        api: summary.api,
        access_confirmed_at: rights.map(|it| it.confirmed_at),
        access_changed_at: rights.and_then(|it| it.changed_at()),
        rights_told: rights.map(|it| it.told(checks)).unwrap_or_default(),
        activity_at: summary.activity_at,
        sharing: summary.sharing,
        changes_allowed_until: summary.changes_allowed_until,
        reported_user: (rights.map(|it| it.access.username.clone())).filter(|it| !it.is_empty()),
        user_id: summary.user_id,
        gateway_url: entry.gateway.url(),
        gateway_problem: entry.gateway.problem(),
        gateway_key_exposed: entry.gateway.key_is_exposed(),
        managed: policy.managed(&entry.profile.url),
    })
}

pub async fn publish(context: &Context, snapshots: watch::Sender<Arc<Snapshot>>) {
    // The agent has no tray or window to read snapshots, so it need not wake to make them.
    if context.machine.desktop.is_none() {
        return std::future::pending().await;
    }
    loop {
        context.machine.changed().await;
        let snapshot = Arc::new(take(context));
        if *snapshots.borrow() != snapshot {
            snapshots.send_replace(snapshot);
        }
        tokio::time::sleep(SNAPSHOT_PAUSE).await;
    }
}
