//! `profile list`, `use`, `set`, `rename` and `remove`.

use roomkey_protocol::internal::{AutoSignIn, Command, Opening, Profile, ProfileEdit, Snapshot};
use roomkey_protocol::words::{PROFILE_VARIABLE, command_line, shell_word};
use serde_json::json;

use super::{guard, lookup, session, status};
use crate::arguments::{ProfileAction, ProfileSettings, SignInMode, Switch};
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::{Printout, bold, caution, data, dim, done, good, plain, prompt, warn};

pub fn run(link: &Link, action: ProfileAction) -> Result<()> {
    match action {
        ProfileAction::List(output) => return list(link, output.json),
        ProfileAction::Set(settings) => return set(link, settings),
        ProfileAction::Remove { name, yes } => return remove(link, name, yes),
        ProfileAction::Use { name } => {
            let outcome = format!("The default profile is now {name}.");
            link.command("Saving", Command::UseProfile { profile: name })?;
            done(outcome);
            warn_if_variable_wins(&link.snapshot()?);
        }
        ProfileAction::Rename { name, new_name } => {
            let outcome = format!("Renamed {name} to {new_name}.");
            link.command(
                "Saving",
                Command::RenameProfile {
                    profile: name,
                    to: new_name,
                },
            )?;
            done(outcome);
        }
    }
    Ok(())
}

fn warn_if_variable_wins(snapshot: &Snapshot) {
    let name = std::env::var(PROFILE_VARIABLE).unwrap_or_default();
    let chosen = lookup::find(snapshot, Some(&name));
    if name.is_empty() || chosen.is_some_and(|view| lookup::is_default(snapshot, view)) {
        return;
    }
    let unset = match cfg!(windows) {
        true => format!("Remove-Item Env:{PROFILE_VARIABLE}"),
        false => format!("unset {PROFILE_VARIABLE}"),
    };
    let effect = match chosen {
        Some(_) => format!("act on {name}"),
        None => "fail, since there is no such profile".to_owned(),
    };
    caution(format!(
        "{PROFILE_VARIABLE} is set to {name} in this shell and wins over the default, so commands here {effect}. `{unset}` ends that."
    ));
}

/// The guard goes first, so that nothing is changed if nobody agrees to turn it off.
fn set(link: &Link, settings: ProfileSettings) -> Result<()> {
    let name = lookup::require(&link.snapshot()?, Some(&settings.name))?
        .profile
        .name
        .clone();
    match settings.guard {
        Some(Switch::On) => guard::close(link, &name, true, "profile set")?,
        Some(Switch::Off) => guard::open(link, &name, Opening::GuardOff, "profile set")?,
        None => {}
    }
    let edit = Box::new(ProfileEdit {
        production: settings.production.map(|it| it == Switch::On),
        auto_sign_in: settings.auto_sign_in.map(|mode| match mode {
            SignInMode::Safe => AutoSignIn::Safe,
            SignInMode::Always => AutoSignIn::Always,
            SignInMode::Never => AutoSignIn::Never,
        }),
        ..ProfileEdit::default()
    });
    let profile = name.clone();
    link.command("Saving", Command::EditProfile { profile, edit })?;
    let snapshot = link.snapshot()?;
    let view = lookup::require(&snapshot, Some(&name))?;
    let profile = &view.profile;
    let word = |is_on| if is_on { "on" } else { "off" };
    done(format!(
        "{name}: production {}, guard {}, automatic sign-in {}.",
        word(profile.production),
        word(profile.guard),
        json!(profile.auto_sign_in).as_str().unwrap_or_default(),
    ));
    if settings.guard == Some(Switch::On) && view.token.is_some() {
        let refresh = command_line("refresh", Some(&name));
        caution(format!(
            "A token that a script took earlier still works. `{refresh}` replaces it."
        ));
    }
    if settings.production == Some(Switch::On) && settings.guard.is_none() && !profile.guard {
        let command = format!("roomkey profile set {} --guard on", shell_word(&name));
        Printout::default()
            .line([dim("  To let only reads pass: "), bold(command)])
            .tell();
    }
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
    let on_server = session::sign_out(link, Command::RemoveProfile { profile })?;
    done(format!("Removed {name}."));
    if !on_server {
        caution(roomkey_protocol::internal::SIGN_OUT_UNHEARD);
    }
    let after = link.snapshot()?;
    if after.has_condition(roomkey_protocol::internal::Code::Keyring) {
        caution(roomkey_protocol::words::NOT_ERASED);
    }
    // The last one left becomes the default, and it may be production.
    let default = after.default_profile;
    let is_undecided = default.is_none() && !after.profiles.is_empty();
    if let Some(heir) = default.filter(|it| before.default_profile.as_ref() != Some(it)) {
        caution(format!("Commands with no --profile now act on {heir}."));
    } else if before.default_profile.is_some() && is_undecided {
        caution("No default profile is left. Choose one with `roomkey profile use NAME`.");
    }
    Ok(())
}

fn list(link: &Link, json: bool) -> Result<()> {
    let snapshot = link.snapshot()?;
    let views = snapshot.profiles.iter();
    warn_if_variable_wins(&snapshot);
    if json {
        let names = |holds: fn(&Profile) -> bool| {
            let profiles = views
                .clone()
                .map(|view| &view.profile)
                .filter(|it| holds(it));
            profiles.map(|profile| &profile.name).collect::<Vec<_>>()
        };
        return data::print_json(&json!({
            "default": snapshot.default_profile,
            "profiles": names(|_| true),
            "production": names(|it| it.production),
            "guarded": names(|it| it.guard),
        }));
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
            warn(status::marks(view).trim_start()),
        ]
    });
    Printout::default().table("", rows).print()
}
