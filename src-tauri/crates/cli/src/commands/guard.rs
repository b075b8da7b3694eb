//! `allow-changes`, and the guard's part of `profile set`.

use roomkey_protocol::internal::{Command, Opening, ProfileView, Remedy};
use roomkey_protocol::words::span;

use super::lookup;
use crate::link::Link;
use crate::parent::caller;
use crate::problem::Result;
use crate::terminal::{done, prompt, time};

fn view(link: &Link, name: Option<&str>) -> Result<ProfileView> {
    lookup::require(&link.snapshot()?, name).cloned()
}

/// With no time, it blocks changes again.
pub fn allow_changes(link: &Link, millis: Option<i64>) -> Result<()> {
    let name = view(link, link.profile.as_deref())?.profile.name;
    match millis {
        Some(millis) => open(link, &name, Opening::For { millis }, "allow-changes")?,
        None => close(link, &name, false, "allow-changes")?,
    }
    let view = view(link, Some(&name))?;
    done(match view.changes_allowed_until {
        _ if !view.profile.guard => format!("{name} has no guard, so changes pass at any time."),
        Some(until) => format!("Changes to {name} are allowed until {}.", time(until)),
        None => format!("Only reads pass to {name}."),
    });
    Ok(())
}

/// The keeper asks in its window if it has one, and otherwise leaves the asking to this terminal.
pub fn open(link: &Link, name: &str, opening: Opening, command: &str) -> Result<()> {
    let ask = |agreed| {
        let (profile, who) = (Some(name.to_owned()), caller(command).who);
        let command = Command::OpenGuard {
            profile,
            opening,
            who,
            agreed,
        };
        link.command("Waiting for an answer", command).map(drop)
    };
    match ask(false) {
        Err(failure) if failure.remedy == Some(Remedy::AskOnTerminal) && prompt::is_possible() => {}
        outcome => return outcome,
    }
    let url = view(link, Some(name))?.profile.url;
    let question = match opening {
        Opening::For { millis } => format!(
            "Let every script change {name} ({url}) for {}?",
            span(millis)
        ),
        Opening::GuardOff => format!("Turn off the guard of {name} ({url})?"),
    };
    match prompt::confirm(&question)? {
        true => ask(true),
        false => Err(prompt::cancelled()),
    }
}

pub fn close(link: &Link, name: &str, turn_on: bool, command: &str) -> Result<()> {
    let (profile, who) = (Some(name.to_owned()), caller(command).who);
    let command = Command::CloseGuard {
        profile,
        turn_on,
        who,
    };
    link.command("Saving", command).map(drop)
}
