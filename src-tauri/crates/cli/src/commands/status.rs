//! `status`.

use roomkey_protocol::internal::{
    Code, Failure, Managed, Method, Owner, ProfileView, Reason, Sharing, Snapshot, State, Storage,
    now,
};
use roomkey_protocol::words::command_line;
use serde::Serialize;

use super::{gateway, lookup};
use crate::link::Link;
use crate::problem::{Result, advise, login_command};
use crate::terminal::{Printout, Text, bad, bold, data, dim, good, plain, time, warn};

#[derive(Serialize)]
struct StatusJson<'a> {
    profiles: Vec<ProfileJson<'a>>,
}

#[derive(Serialize)]
struct ProfileJson<'a> {
    name: &'a str,
    url: &'a str,
    user: &'a str,
    state: State,
    reason: Option<Reason>,
    expires_at: Option<String>,
    storage: Storage,
    shared: bool,
    production: bool,
    guard: bool,
    changes_allowed_until: Option<String>,
    managed: &'a [Managed],
}

pub fn run(link: &Link, json: bool) -> Result<()> {
    let snapshot = link.snapshot()?;
    let views = match link.profile.as_deref() {
        Some(name) => vec![lookup::require(&snapshot, Some(name))?],
        None => snapshot.profiles.iter().collect(),
    };
    if !json {
        lookup::warn_if_variable_narrows(link.profile.as_deref(), &snapshot);
    }
    if json {
        let profiles = views.iter().map(|view| ProfileJson {
            name: &view.profile.name,
            url: &view.profile.url,
            user: user(view).unwrap_or_default(),
            state: view.state,
            reason: view.reason,
            expires_at: view.token.map(|token| data::timestamp(token.expires_at)),
            storage: view.storage,
            shared: view.profile.method == Method::Browser,
            production: view.profile.production,
            guard: view.profile.guard,
            changes_allowed_until: view.changes_allowed_until.map(data::timestamp),
            managed: &view.managed,
        });
        data::print_json(&StatusJson {
            profiles: profiles.collect(),
        })?;
    } else {
        let mut page = Printout::default();
        for view in &views {
            describe(page.gap(), &snapshot, view);
        }
        page.print()?;
    }

    // JSON has no field for a broken config file or policy, which would pass for having none.
    let matters = |condition: &&Failure| {
        !json || condition.is_broken_config() || condition.code == Code::Policy
    };
    let mut notes = Printout::default();
    if views.is_empty() && !json {
        invite();
    }
    for condition in snapshot.conditions.iter().filter(matters) {
        notes.line([""]).line([warn("! "), plain(&condition.cause)]);
        advise(&mut notes, condition, None, Default::default());
    }
    notes.tell();
    Ok(())
}

pub fn invite() {
    let words = [
        plain("No profiles yet. Sign in with "),
        bold("roomkey login"),
    ];
    Printout::default().line(words).tell();
}

pub fn state(view: &ProfileView) -> Text {
    match (view.state, view.reason) {
        _ if view.managed.contains(&Managed::Server) => bad("not allowed"),
        (State::Active, _) => good("active"),
        (State::Retrying, _) => warn("retrying"),
        (State::SigninNeeded, _) if view.signs_in_on_demand => warn("signs in when asked"),
        (State::SigninNeeded, Some(Reason::Displaced)) => bad("sign-in needed (displaced)"),
        (State::SigninNeeded, Some(Reason::Rejected)) => bad("sign-in needed (rejected)"),
        (State::SigninNeeded, _) => bad("sign-in needed (expired)"),
        (State::Paused, _) if view.token.is_none() => warn("paused (the token has ended)"),
        (State::Paused, _) => dim("paused"),
        (State::SignedOut, _) => dim("signed out"),
    }
}

/// Each has a space before it.
pub fn marks(view: &ProfileView) -> String {
    let production = if view.profile.production {
        " [production]"
    } else {
        ""
    };
    match view.changes_allowed_until {
        Some(until) => format!("{production} [changes allowed until {}]", time(until)),
        None if view.profile.guard => format!("{production} [guarded]"),
        None => production.to_owned(),
    }
}

fn user(view: &ProfileView) -> Option<&str> {
    let named = Some(view.profile.user.as_str()).filter(|it| !it.is_empty());
    named.or(view.reported_user.as_deref())
}

fn sharing(sharing: Option<Sharing>) -> Text {
    match sharing {
        Some(Sharing::WithPage) => plain("with your browser, where a page has the session"),
        Some(Sharing::Alone) => plain("with your browser, which has no page open"),
        Some(Sharing::ScriptsOnly) => warn("the browser has dropped it; it is kept for scripts"),
        Some(Sharing::AwaitsSignIn) => warn("once you sign in in your browser"),
        Some(Sharing::AnotherUser) => warn("not now: the browser is signed in as another user"),
        Some(Sharing::Stopped) => dim("not now"),
        _ => plain("with your browser"),
    }
}

fn managed(what: &Managed) -> &'static str {
    match what {
        Managed::Server => "server not allowed",
        Managed::Guard => "guard on",
        Managed::Gateway => "gateway off",
        Managed::Sharing => "sharing off",
        Managed::SavedPasswords => "no saved passwords",
    }
}

fn describe(page: &mut Printout, snapshot: &Snapshot, view: &ProfileView) {
    let profile = &view.profile;
    let is_default = lookup::is_default(snapshot, view);
    let mark = |holds: bool, word| if holds { word } else { "" };
    page.line([
        bold(&profile.name),
        dim(mark(
            is_default && snapshot.profiles.len() > 1,
            " (default)",
        )),
        warn(marks(view)),
        plain("  "),
        state(view),
    ]);

    let unnamed = || match &view.user_id {
        Some(id) => plain(format!(
            "the user with id {id}, whom the server has not named yet"
        )),
        None => dim("not named by the server yet"),
    };
    let mut rows = vec![
        [dim("Server"), plain(&profile.url)],
        [dim("User"), user(view).map_or_else(unnamed, plain)],
    ];
    if profile.method == Method::Browser {
        rows.push([dim("Shared"), sharing(view.sharing)]);
    }
    if let Some(token) = view.token {
        let tense = if token.expires_at > now() {
            "expires"
        } else {
            "expired"
        };
        let mut life = format!("{tense} at {}", time(token.expires_at));
        if let Some(next) = token.refresh_at {
            let step = if view.state == State::Retrying {
                "try"
            } else {
                "refresh"
            };
            life += &format!(", next {step} at {}", time(next));
        }
        let holder = match snapshot.owner {
            Owner::Tray => "the tray app",
            Owner::Agent => "`roomkey agent`",
        };
        let place = match view.storage {
            Storage::Keyring => plain(format!("by {holder}, in the keyring")),
            Storage::Memory => warn(format!("by {holder}, in memory only")),
        };
        rows.extend([[dim("Token"), plain(life)], [dim("Kept"), place]]);
    }
    if let Some(url) = &view.gateway_url {
        rows.push([dim("Gateway"), plain(url)]);
    }
    if !view.managed.is_empty() {
        let rules = Vec::from_iter(view.managed.iter().map(managed)).join(", ");
        rows.push([dim("Managed"), plain(format!("by your company: {rules}"))]);
    }
    page.table("  ", rows);

    let name = (!is_default).then_some(profile.name.as_str());
    for problem in view.problem.iter().chain(&view.gateway_problem) {
        page.line([plain("  "), warn(&problem.cause)]);
        advise(page, problem, name, profile.method);
    }
    if let Some(warning) = gateway::warning_of_exposure(view, name) {
        page.line([plain("  "), warn(warning)]);
    }
    let command = match view.state {
        _ if view.managed.contains(&Managed::Server) => return,
        State::SignedOut => login_command(profile.method),
        State::Paused => "resume",
        _ => return,
    };
    page.line([dim("  Try: "), bold(command_line(command, name))]);
}
