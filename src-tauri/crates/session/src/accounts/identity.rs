//! Which account a profile or a token belongs to.

use roomkey_protocol::Profile;
use sha2::{Digest, Sha256};

use super::Granted;

/// Whether what was known of a profile's user still holds after a reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Whose {
    SameUser,
    /// Also when that cannot be told.
    AnotherUser,
}

/// Stands for a server and user. Secrets are bound to it, so that editing a profile can never
/// send them somewhere else.
pub fn account_of(profile: &Profile) -> String {
    fingerprint(&format!("{}\n{}", profile.url, profile.user.to_lowercase()))
}

/// Tells values apart without holding them. That of a password or key never goes in a file.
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
    let by_id = known
        .iter()
        .find(|(name, known)| Some(*known) == id && !is_assumed_name(name));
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
