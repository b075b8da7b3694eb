//! What a sign-in has at stake, so that the user can be told before it is sent.

use roomkey_protocol::internal::{Method, Outlook, Profile};

use super::identity::account_of;
use super::profile::ProfileState;
use super::strikes::Strikes;
use crate::standing::STRIKE_LIMIT;

/// A sign-in that names no user may be for any user of the server.
pub(super) fn of<C: Clone>(
    profile: &Profile,
    strikes: &Strikes,
    profiles: &[ProfileState<C>],
) -> Outlook {
    // A name that is still being typed must not be written down.
    let mut strikes = strikes.clone();
    strikes.introduce(profile);
    let account = account_of(profile);
    let twins = profiles.iter().filter(|it| {
        let is_same_user = match profile.user.is_empty() {
            true => it.profile().url == profile.url,
            false => (strikes.aliases()).may_be_same(&account, it.stored().account()),
        };
        is_same_user && it.profile().id != profile.id
    });
    let would_lose = |it: &&ProfileState<C>| {
        let session = it.session.situation();
        session.has_session_to_lose() && session.standing.multi_session != Some(true)
    };
    let name = |it: &ProfileState<C>| it.profile().name.clone();
    let failures = (!profile.method.takes_token()).then(|| strikes.count(&account));
    Outlook {
        is_last_try: failures >= Some(STRIKE_LIMIT),
        may_be_disabled: failures > Some(STRIKE_LIMIT),
        // Sharing makes no new session.
        displaces: (twins.clone().find(would_lose))
            .filter(|_| profile.method != Method::Browser)
            .map(name),
        guarded_twin: (twins.clone())
            .find(|it| it.profile().guard && !profile.guard)
            .map(name),
    }
}
