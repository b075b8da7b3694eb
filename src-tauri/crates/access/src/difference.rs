//! What one list has that another lacks.

use std::collections::HashSet;
use std::hash::Hash;

use roomkey_protocol::internal::{Access, Difference, Holdings, Permission};

use crate::catalogue::described;

/// Compares two users, or one user before and after.
///
/// Resource ids count only when both lists have some: a v2 reply never carries them, and a server
/// upgrade must not look like a change of rights.
pub fn difference(left: &Access, right: &Access) -> Difference {
    let has_ids = |access: &Access| {
        access
            .permissions
            .iter()
            .any(|held| held.resource_id.is_some())
    };
    let by_id = has_ids(left) && has_ids(right);
    Difference {
        only_left: surplus(left, right, by_id),
        only_right: surplus(right, left, by_id),
    }
}

fn surplus<'a>(ours: &'a Access, theirs: &'a Access, by_id: bool) -> Holdings {
    let identity = |held: &'a Permission| {
        let id = held.resource_id.as_ref().filter(|_| by_id);
        (&held.resource_type, &held.action, id)
    };
    described(
        without(&ours.roles, &theirs.roles, |role| role),
        without(&ours.licenses, &theirs.licenses, |license| license),
        without(&ours.permissions, &theirs.permissions, identity),
    )
}

fn without<'a, T, K: Eq + Hash>(
    ours: &'a [T],
    theirs: &'a [T],
    identity: impl Fn(&'a T) -> K,
) -> impl Iterator<Item = &'a T> {
    let theirs: HashSet<K> = theirs.iter().map(&identity).collect();
    ours.iter()
        .filter(move |item| !theirs.contains(&identity(item)))
}
