//! `profile list`, `use`, `rename` and `remove`.

use roomkey_protocol::internal::Command;
use serde_json::json;

use super::{lookup, status};
use crate::arguments::ProfileAction;
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::{Printout, caution, data, done, good, plain, prompt};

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
        ProfileAction::Remove { name, yes } => return remove(link, name, yes),
    };
    link.command("Saving", command)?;
    done(outcome);
    Ok(())
}

fn remove(link: &Link, name: String, yes: bool) -> Result<()> {
    let before = link.snapshot()?;
    if !yes && prompt::is_possible() {
        let view = lookup::require(&before, Some(&name))?;
        if !prompt::confirm(&format!(
            "Sign out of {} and delete {name}?",
            view.profile.url
        ))? {
            return Err(prompt::cancelled());
        }
    }
    let profile = name.clone();
    link.command("Saving", Command::RemoveProfile { profile })?;
    done(format!("Removed {name}."));
    let after = link.snapshot()?;
    if after.has_condition(roomkey_protocol::internal::Code::Keyring) {
        caution(roomkey_protocol::words::NOT_ERASED);
    }
    // The last one left becomes the default, and it may be production.
    let default = after.default_profile;
    if let Some(heir) = default.filter(|it| before.default_profile.as_ref() != Some(it)) {
        caution(format!("Commands with no --profile now act on {heir}."));
    }
    Ok(())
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
    Printout::default().table("", rows).print()
}
