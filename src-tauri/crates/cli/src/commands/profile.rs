//! `profile list`, `use`, `rename` and `remove`.

use roomkey_protocol::Command;
use serde_json::json;

use super::{lookup, status};
use crate::arguments::ProfileAction;
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::{Page, data, done, good, plain, prompt};

pub fn run(link: &Link, action: ProfileAction) -> Result<()> {
    let (outcome, command) = match action {
        ProfileAction::List(output) => return list(link, output.json),
        ProfileAction::Use { name } => (
            format!("The default profile is now {name}."),
            Command::UseProfile { profile: name },
        ),
        ProfileAction::Rename { name, new_name } => (
            format!("Renamed {name} to {new_name}."),
            Command::RenameProfile {
                profile: name,
                to: new_name,
            },
        ),
        ProfileAction::Remove { name, yes } => {
            if !yes && prompt::is_possible() {
                confirm_removal(link, &name)?;
            }
            (
                format!("Removed {name}."),
                Command::RemoveProfile { profile: name },
            )
        }
    };
    link.command("Saving", command)?;
    done(outcome);
    Ok(())
}

fn confirm_removal(link: &Link, name: &str) -> Result<()> {
    let snapshot = link.snapshot()?;
    let view = lookup::require(&snapshot, Some(name))?;
    let question = format!("Sign out of {} and delete {name}?", view.profile.url);
    prompt::confirm(&question)?
        .then_some(())
        .ok_or_else(prompt::cancelled)
}

fn list(link: &Link, json: bool) -> Result<()> {
    let snapshot = link.snapshot()?;
    let views = snapshot.profiles.iter();
    if json {
        let names: Vec<_> = views.map(|view| &view.profile.name).collect();
        return data::print_json(
            &json!({ "default": snapshot.default_profile, "profiles": names }),
        );
    }
    if snapshot.profiles.is_empty() {
        status::invite();
    }
    let rows = views.map(|view| {
        let profile = &view.profile;
        let name = if lookup::is_default(&snapshot, view) {
            good(format!("* {}", profile.name))
        } else {
            plain(format!("  {}", profile.name))
        };
        [
            name,
            plain(&profile.url),
            plain(&profile.user),
            status::state(view),
        ]
    });
    Page::default().table("", rows).print()
}
