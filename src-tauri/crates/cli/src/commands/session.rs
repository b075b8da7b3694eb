//! `refresh`, `pause`, `resume` and `logout`.

use std::sync::mpsc::{self, RecvTimeoutError};

use roomkey_protocol::internal::{
    Answer, Code, Command, ProfileView, SIGN_OUT_UNCONFIRMED, SIGN_OUT_UNHEARD, SLOW_SIGN_OUT,
    State,
};
use roomkey_protocol::words::{NOT_ERASED, command_line};

use super::{key, lookup};
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::{Spinner, caution, done, time};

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
    let view = view(link)?;
    let name = view.profile.name;
    done(format!(
        "Paused {name}. Nothing is refreshed until you run `{resume}`."
    ));
    if view.token.is_none() {
        caution("It has no live token.");
    }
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
    let on_server = sign_out(link, Command::SignOut { profile })?;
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
        caution(SIGN_OUT_UNHEARD);
    }
    Ok(())
}

/// Sends a command that ends a session, and returns whether the server has heard of it.
pub fn sign_out(link: &Link, command: Command) -> Result<bool> {
    let (ended, has_ended) = mpsc::channel::<()>();
    let answer = std::thread::scope(|scope| {
        scope.spawn(move || {
            if has_ended.recv_timeout(SLOW_SIGN_OUT) == Err(RecvTimeoutError::Timeout) {
                Spinner::clear_line();
                caution(SIGN_OUT_UNCONFIRMED);
            }
        });
        let _ended = ended;
        link.command("Signing out", command)
    });
    Ok(answer? != Answer::SignedOut { on_server: false })
}

fn view(link: &Link) -> Result<ProfileView> {
    lookup::require(&link.snapshot()?, link.profile.as_deref()).cloned()
}
