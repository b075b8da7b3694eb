//! Which account a profile or a token belongs to.

use roomkey_protocol::internal::Profile;
use sha2::{Digest, Sha256};

use super::reply::Granted;

/// Whether what was known of a profile's user still holds after a reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Whose {
    SameUser,
    /// The token is another user's, or nothing says whose it is.
    AnotherUser,
}

/// Stands for a server and one spelling of a user name. Secrets are bound to it, so that editing a
/// profile can never send them somewhere else.
pub fn account_of(profile: &Profile) -> String {
    account_named(&profile.url, &profile.user)
}

fn account_named(url: &str, user: &str) -> String {
    fingerprint(&format!("{url}\n{}", user.to_lowercase()))
}

/// The account `dev`, if the profile's user is `CORP\dev` or `dev@corp`.
pub(super) fn account_without_domain(profile: &Profile) -> Option<String> {
    let name = without_domain(&profile.user);
    (name != profile.user && !name.is_empty()).then(|| account_named(&profile.url, name))
}

fn without_domain(user: &str) -> &str {
    let name = user.rsplit_once('\\').map_or(user, |(_, name)| name);
    name.split_once('@').map_or(name, |(name, _)| name)
}

/// Stands for a server and a user's id there.
pub(super) fn user_on_server(url: &str, user_id: &str) -> String {
    fingerprint(&format!("{url}\nid\n{user_id}"))
}

/// Tells values apart without holding them. The fingerprint of a password or key never goes in a
/// file.
pub(super) fn fingerprint(text: &str) -> String {
    let hash = Sha256::digest(text);
    let first = std::array::from_fn(|index| hash[index]);
    format!("{:016x}", u64::from_be_bytes(first))
}

/// The user of a pasted token, or nothing if it is a stranger whom the server did not name.
/// `assumed` is the name that was typed or that the profile had; `known` has the names and ids of
/// this server's users that profiles have signed in as, the profile's own first.
pub(super) fn owner_of_pasted(granted: &Granted, assumed: &str, known: &[(&str, &str)]) -> String {
    let id = granted.user_id.as_deref();
    let is_assumed_name = |name: &str| name.to_lowercase() == assumed.to_lowercase();
    let assumed_id = known.iter().find(|(name, _)| is_assumed_name(name));
    let is_assumed = assumed_id.zip(id).map(|((_, known), id)| *known == id);
    // A profile with a name like the assumed one may itself hold a stranger's nameless token.
    let bare = |name| without_domain(name).to_lowercase();
    let by_id = known
        .iter()
        .find(|(name, known)| Some(*known) == id && bare(name) != bare(assumed));
    let owner = match (granted.username.as_deref(), is_assumed) {
        (_, Some(true)) => assumed,
        (Some(name), Some(false)) => name,
        (Some(name), _) if !is_same_name(assumed, name) => name,
        (Some(_), _) => assumed,
        (None, Some(false)) => by_id.map_or("", |(name, _)| name),
        (None, None) => by_id.map_or(assumed, |(name, _)| name),
    };
    owner.to_owned()
}

/// Servers may name a `DOMAIN\user` without the domain.
fn is_same_name(ours: &str, theirs: &str) -> bool {
    let (ours, theirs) = (ours.to_lowercase(), theirs.to_lowercase());
    ours == theirs
        || ours
            .split_once('\\')
            .is_some_and(|(_, name)| name == theirs)
}
