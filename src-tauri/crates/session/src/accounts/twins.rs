//! Which profiles are the same user, and how they bear on each other.

use std::collections::HashMap;

use roomkey_protocol::internal::{Failure, Method, Secret};

use super::identity::owner_of_pasted;
use super::profile::ProfileState;
use super::reply::Granted;
use super::sign_in::{SignIn, Stage};
use super::spellings::Aliases;
use super::words;
use crate::standing::Twins;

/// For each profile, whether its account and its user's id are both unlike any other's. This spares
/// every event a comparison of all pairs.
pub(super) fn surely_alone<C: Clone>(profiles: &[ProfileState<C>]) -> Vec<bool> {
    let mut alone = vec![true; profiles.len()];
    let mut first_with = HashMap::with_capacity(profiles.len() * 2);
    for (index, profile) in profiles.iter().enumerate() {
        let stored = profile.stored();
        // Servers number their users alike.
        let id = (stored.user_id.as_deref()).map(|id| (profile.profile().url.as_str(), id));
        for name in [Some((stored.account(), "")), id].into_iter().flatten() {
            let first = *first_with.entry(name).or_insert(index);
            if first != index {
                (alone[first], alone[index]) = (false, false);
            }
        }
    }
    alone
}

/// What the twins of this profile are doing, unless its session knows already.
pub(super) fn news_for<C: Clone>(
    index: usize,
    is_alone: bool,
    profiles: &[ProfileState<C>],
    sign_ins: &[SignIn],
    aliases: &Aliases,
) -> Option<Twins> {
    let profile = &profiles[index];
    let (mut signed_in, mut being_checked) = (None, false);
    let candidates = if is_alone { &[] } else { profiles };
    for (_, twin) in (candidates.iter().enumerate())
        .filter(|(other, twin)| *other != index && twin.is_twin_of(profile))
    {
        let session = twin.session.situation();
        if session.has_session_to_lose() {
            signed_in = Some(twin.profile().name.as_str());
        }
        being_checked |=
            session.is_being_checked() || (!twin.is_started() && session.holds_token());
    }
    let signing_in = (sign_ins.iter())
        .find(|it| it.stage >= Stage::ToSend && may_displace(it, profile, profiles, aliases))
        .map(|it| owner(it, profiles).map_or("", |at| profiles[at].profile().name.as_str()));

    let known = profile.session.situation().twins;
    let is_known = (known.signed_in.as_deref(), known.signing_in.as_deref())
        == (signed_in, signing_in)
        && known.being_checked == being_checked;
    (!is_known).then(|| Twins {
        signing_in: signing_in.map(str::to_owned),
        signed_in: signed_in.map(str::to_owned),
        being_checked,
    })
}

/// The index of the profile that is signing in.
pub(super) fn owner<C: Clone>(sign_in: &SignIn, profiles: &[ProfileState<C>]) -> Option<usize> {
    (profiles.iter()).position(|profile| sign_in.is_of(&profile.profile().id))
}

/// Whether the sign-in of another profile can end this one's session.
pub(super) fn may_displace<C: Clone>(
    sign_in: &SignIn,
    profile: &ProfileState<C>,
    profiles: &[ProfileState<C>],
    aliases: &Aliases,
) -> bool {
    let is_for = |it: &ProfileState<C>| {
        aliases.may_be_same(&sign_in.account, it.stored().account())
            && !sign_in.credentials.user.is_empty()
    };
    let signer = owner(sign_in, profiles).map(|at| &profiles[at]);
    // A token whose user nobody has named may be anyone's.
    let is_unnamed = profile.profile().user.is_empty()
        && profile.profile().url == sign_in.route.url
        && sign_in.counted_as.is_some();
    !sign_in.is_of(&profile.profile().id)
        && (is_for(profile)
            || is_unnamed
            || signer.is_some_and(|signer| is_for(signer) && signer.is_twin_of(profile))
            || profile.has_token(&sign_in.credentials.secret))
}

/// The name and id of each user of this server whom a profile has signed in as.
pub(super) fn users_of<'a, C: Clone>(
    url: &str,
    first: usize,
    profiles: &'a [ProfileState<C>],
) -> Vec<(&'a str, &'a str)> {
    let named = [&profiles[first]]
        .into_iter()
        .chain(profiles)
        .filter(|it| it.profile().url == url && !it.profile().user.is_empty());
    named
        .filter_map(|it| Some((it.profile().user.as_str(), it.stored().user_id.as_deref()?)))
        .collect()
}

/// An identity provider may sign in whoever it last saw, so the page changes no profile's user.
/// Nor does turning sharing on. Only a profile that shares already can be told to change.
fn stranger_on_page<C: Clone>(
    sign_in: &SignIn,
    granted: &Granted,
    at: usize,
    profiles: &[ProfileState<C>],
) -> Option<Failure> {
    let ordered = &sign_in.by_user.as_ref()?.profile;
    let stored = profiles[at].stored();
    let known_id = stored
        .user_id
        .as_ref()
        .filter(|_| stored.account() == sign_in.account);
    let other_id = known_id
        .zip(granted.user_id.as_ref())
        .is_some_and(|(ours, its)| ours != its);
    let other_name = || {
        let known = users_of(&ordered.url, at, profiles);
        !ordered.user.is_empty() && owner_of_pasted(granted, &ordered.user, &known) != ordered.user
    };
    let starts_sharing = sign_in.credentials.method == Method::Browser && !profiles[at].is_shared();
    ((ordered.method.is_web() || starts_sharing) && (other_id || other_name()))
        .then(|| words::another_user(&ordered.user))
}

/// Whether a twin has the browser's session, if only in a locked keyring, and this profile has none.
pub(super) fn another_shares<C: Clone>(index: usize, profiles: &[ProfileState<C>]) -> bool {
    let profile = &profiles[index];
    let has_token =
        |it: &ProfileState<C>| it.session.situation().holds_token() || it.stored().awaits_keyring();
    let shares = |twin: &ProfileState<C>| twin.is_shared() && has_token(twin);
    profile.is_shared()
        && !has_token(profile)
        && (profiles.iter()).any(|twin| shares(twin) && twin.is_twin_of(profile))
}

/// The name of another profile that already has a page's session. If two profiles had it, each
/// would end the other's token by refreshing.
pub(super) fn rival<'a, C: Clone>(
    token: &Secret,
    user_id: Option<&String>,
    taker: &ProfileState<C>,
    url: &str,
    profiles: &'a [ProfileState<C>],
) -> Option<&'a str> {
    let has_it = |other: &&ProfileState<C>| {
        let is_for_user = other.profile().url == url && other.stored().user_id.as_ref() == user_id;
        other.profile().id != taker.profile().id
            && (other.session.situation().token().is_some() || other.stored().awaits_keyring())
            && (other.has_token(token) || (other.is_shared() && is_for_user))
    };
    let other = profiles.iter().find(has_it)?;
    Some(&other.profile().name)
}

/// Why a sign-in that the server has granted is not taken, if it is not.
pub(super) fn objection<C: Clone>(
    sign_in: &SignIn,
    granted: &Granted,
    at: usize,
    profiles: &[ProfileState<C>],
) -> Option<Failure> {
    let (user_id, url) = (granted.user_id.as_ref(), &sign_in.route.url);
    let rival = rival(&granted.token, user_id, &profiles[at], url, profiles);
    let rival = rival.filter(|_| sign_in.credentials.method == Method::Browser);
    stranger_on_page(sign_in, granted, at, profiles).or(rival.map(words::shared_already))
}
