//! As whom a task bot would run, and where.

use roomkey_protocol::internal::StepAnswer::{No, Unknown, Yes};
use roomkey_protocol::internal::{BotSearch, ListGap};

use crate::step::{Checked, checked};

const MOST_NAMED: usize = 3;

/// An attended run needs neither a run-as user nor a device of Control Room's.
pub(crate) fn steps(found: &BotSearch, may_run_attended: bool) -> Vec<Checked> {
    let unattended = vec![run_as_user(found), device(found)];
    let obstacles = || unattended.iter().filter(|it| it.step.answer == No);
    if !may_run_attended || obstacles().next().is_none() {
        return unattended;
    }
    let why: Vec<&str> = obstacles().map(|it| it.step.detail.as_str()).collect();
    let detail = format!(
        "You cannot run it unattended. {} Your licence allows an attended run on your own device, which Roomkey cannot check.",
        why.join(" ")
    );
    let mut attended = checked("attended", "Attended run", (Unknown, detail), []);
    let wants = obstacles().flat_map(|it| &it.wants);
    attended.wants = wants
        .map(|it| format!("{it}, for unattended runs"))
        .collect();
    vec![attended]
}

fn run_as_user(found: &BotSearch) -> Checked {
    let finding = match (found.run_as_users.as_deref(), &found.run_as_gap) {
        (None, ListGap::Refused) => (Unknown, "The server does not list run-as users for you. That takes a custom role that is tied to one.".into()),
        (None, gap) => (Unknown, gap_in_words(gap, "run-as users")),
        (Some([]), _) => (No, "No role of yours is tied to a run-as user.".into()),
        (Some(users), _) => (Yes, format!("You may run as {}.", some_of(users.iter().map(|it| &it.name)))),
    };
    let want = "A custom role that is tied to a run-as user with a runner licence".to_owned();
    checked("run_as_user", "Run-as user", finding, [want])
}

fn device(found: &BotSearch) -> Checked {
    let users = found.run_as_users.as_deref().unwrap_or_default();
    let with_device = users.iter().filter(|it| it.has_device == Some(true));
    let with_device: Vec<&String> = with_device.map(|it| &it.name).collect();
    let none_has = !users.is_empty() && users.iter().all(|it| it.has_device == Some(false));
    let finding = match found.pools.as_deref() {
        _ if !with_device.is_empty() => (
            Yes,
            format!(
                "There is a default device for {}.",
                some_of(with_device.into_iter())
            ),
        ),
        Some(pools @ [_, ..]) => (Yes, format!("You have the pool {}.", some_of(pools.iter()))),
        Some([]) if none_has => (
            No,
            "No run-as user of yours has a default device, and you have no pool with a device."
                .into(),
        ),
        Some([]) => (
            Unknown,
            "You have no pool with a device, so it depends on the run-as user's default device."
                .into(),
        ),
        None => {
            let gap = gap_in_words(&found.pools_gap, "device pools");
            (Unknown, format!("No default device is known. {gap}"))
        }
    };
    let want = "A default device for the run-as user, or the use of a device pool".to_owned();
    checked("device", "Device or pool", finding, [want])
}

fn gap_in_words(gap: &ListGap, what: &str) -> String {
    match gap {
        ListGap::Refused => format!("The server does not list {what} for you."),
        ListGap::Absent => format!("This server has no list of {what}."),
        ListGap::TooLong => format!("There are more {what} than Roomkey reads."),
        ListGap::Failed(failure) => format!(
            "The list of {what} could not be read. {} Check again later.",
            failure.cause
        ),
    }
}

fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMED);
    let named: Vec<&str> = names.take(MOST_NAMED).map(String::as_str).collect();
    match more {
        0 => named.join(", "),
        _ => format!("{} and {more} more", named.join(", ")),
    }
}
