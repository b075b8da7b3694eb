//! Holding a task's needs against what a user has.

use roomkey_protocol::internal::{Access, Permission, Right, Verdict};
use roomkey_protocol::words::printable;

use crate::catalogue::right;
use crate::task::{Pair, Task};

/// The one resource type whose `all` is documented to include its other actions.
const ALL_INCLUSIVE: &str = "repositorymanager";
const MOST_IDS_NAMED: usize = 5;

pub(crate) fn judge(access: &Access, task: &Task) -> Verdict {
    let mut caveats = Vec::new();
    let mut missing = Vec::new();
    let by_role = task.or_roles.iter().any(|role| access.roles.contains(role));
    for Pair(needed) in task.needs.iter().filter(|_| !by_role) {
        let covering = access
            .permissions
            .iter()
            .filter(|held| covers(held, needed));
        // Collects to None if any covering permission is not limited to one resource.
        match covering
            .map(|held| held.resource_id.as_deref())
            .collect::<Option<Vec<_>>>()
        {
            None => {}
            Some(ids) if ids.is_empty() => missing.push(right(needed.clone())),
            Some(ids) => caveats.push(only_on(needed, &ids)),
        }
    }
    caveats.extend_from_slice(&task.caveats);
    Verdict {
        task: task.name.clone(),
        title: task.title.clone(),
        held: missing.is_empty(),
        request: (!missing.is_empty()).then(|| request(access, task, &missing)),
        missing,
        or_roles: task.or_roles.clone(),
        caveats,
    }
}

fn covers(held: &Permission, needed: &Permission) -> bool {
    let includes_all = held.resource_type == ALL_INCLUSIVE && held.action == "all";
    let any_will_do = needed.action == "*";
    held.resource_type
        .eq_ignore_ascii_case(&needed.resource_type)
        && (includes_all || any_will_do || held.action.eq_ignore_ascii_case(&needed.action))
}

fn only_on(needed: &Permission, ids: &[&str]) -> String {
    let place = match ids {
        [id] => format!("resource {id}"),
        _ if ids.len() <= MOST_IDS_NAMED => format!("resources {}", ids.join(", ")),
        _ => format!("{} particular resources", ids.len()),
    };
    printable(&format!("You hold {} only on {place}.", needed.pair()))
}

fn request(access: &Access, task: &Task, missing: &[Right]) -> String {
    let user = my_user(&access.username);
    let these = if missing.len() == 1 {
        "this permission"
    } else {
        "these permissions"
    };
    let mut lines = vec![format!(
        "I need to {} in Control Room. Please give {user} a role with {these}:",
        task.title
    )];
    lines.extend(
        missing
            .iter()
            .map(|right| format!("- {}", for_administrator(right))),
    );
    // Nobody should be asking to be made an administrator for one permission.
    if let Some(role) = task.or_roles.iter().find(|role| *role != "AAE_Admin") {
        lines.push(format!("The built-in role {role} would also do."));
    }
    lines.join("\n")
}

pub(crate) fn my_user(name: &str) -> String {
    format!("my user {}", printable(name)).trim_end().to_owned()
}

pub(crate) fn for_administrator(right: &Right) -> String {
    let pair = right.permission.pair();
    match &right.description {
        Some(description) => format!("{}: {description} ({pair})", right.area),
        None => pair,
    }
}
