//! `refresh`, `pause`, `resume` and `logout`.

use roomkey_protocol::internal::{Answer, Code, Command, ProfileView, State};
use roomkey_protocol::words::{NOT_ERASED, command_line};

use super::{key, lookup};
use crate::link::{Link, unexpected};
use crate::problem::Result;
use crate::terminal::{caution, done, time};

pub fn refresh(link: &Link) -> Result<()> {
    let profile = link.profile.clone();
    link.command("Refreshing", Command::Refresh { profile })?;
    let ProfileView { profile, token, .. } = view(link)?;
    let expiry =
        token.map(|token| format!(" The new token expires at {}.", time(token.expires_at)));
    done(format!(
        "Refreshed {}.{}",
        profile.name,
        expiry.unwrap_or_default()
    ));
    Ok(())
}

pub fn pause(link: &Link) -> Result<()> {
    let profile = link.profile.clone();
    link.command("Pausing", Command::Pause { profile })?;
    let resume = command_line("resume", link.profile.as_deref());
    let name = view(link)?.profile.name;
    done(format!(
        "Paused {name}. Nothing is refreshed until you run `{resume}`."
    ));
    Ok(())
}

pub fn resume(link: &Link) -> Result<()> {
    let profile = link.profile.clone();
    link.command("Resuming", Command::Resume { profile })?;
    let view = view(link)?;
    if view.state == State::SigninNeeded
        && !view.signs_in_on_demand
        && let Some(problem) = view.problem
    {
        return Err(problem);
    }
    done(format!("Resumed {}.", view.profile.name));
    Ok(())
}

pub fn logout(link: &Link) -> Result<()> {
    let profile = link.profile.clone();
    let Answer::SignedOut { on_server } =
        link.command("Signing out", Command::SignOut { profile })?
    else {
        return Err(unexpected());
    };
    let snapshot = link.snapshot()?;
    let profile = &lookup::require(&snapshot, link.profile.as_deref())?.profile;
    let name = &profile.name;
    if snapshot.has_condition(Code::Keyring) {
        done(format!("Signed out of {name}."));
        caution(NOT_ERASED);
    } else {
        done(format!("Signed out of {name}, and forgot its secrets."));
    }
    let keys = key::names(link).map(|names| format!(" and the tools' keys ({names})"));
    if profile.gateway || keys.is_some() {
        caution(format!(
            "The gateway's key{} will work again after the next sign-in. `roomkey gateway --new-key` and `roomkey key remove NAME` end them.",
            keys.unwrap_or_default()
        ));
    }
    if !on_server {
        caution("The server could not be told, so the last token works until it expires.");
    }
    Ok(())
}

fn view(link: &Link) -> Result<ProfileView> {
    lookup::require(&link.snapshot()?, link.profile.as_deref()).cloned()
}
