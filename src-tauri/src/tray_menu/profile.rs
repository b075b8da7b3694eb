//! One profile's part of the menu.

use roomkey_protocol::internal::{
    CopyWhat, Destination, Managed, Page, Profile, ProfileView, Reason, State,
};
use roomkey_protocol::words::{clock_time, time_after};

use super::text::shorten;
use super::{Action, Entry};

/// The profile's name, marked if a mistake there would hurt.
pub fn title(profile: &Profile) -> String {
    let mark = match (profile.production, profile.guard) {
        (true, true) => " (PRODUCTION, guarded)",
        (true, false) => " (PRODUCTION)",
        (false, true) => " (guarded)",
        (false, false) => "",
    };
    format!("{}{mark}", shorten(&profile.name))
}

pub fn first_run_entries() -> Vec<Entry> {
    let copy = Action::Copy(None, CopyWhat::Token);
    vec![
        Entry::Text("Not signed in".into()),
        Entry::item_if(false, "Copy token", copy),
        Entry::item("Sign in…", Action::Show(Some(Destination::default()))),
    ]
}

pub fn submenu(view: &ProfileView) -> Entry {
    let mut entries = entries(view, false);
    let make_default = Action::MakeDefault(view.profile.name.clone());
    entries.push(Entry::item("Use as default", make_default));
    Entry::Submenu {
        label: summary(view),
        entries,
    }
}

/// `named` puts the profile's name first, which is noise while there is only one.
pub fn entries(view: &ProfileView, named: bool) -> Vec<Entry> {
    let name = || view.profile.name.clone();
    let show = |page| {
        let profile = Some(name());
        Action::Show(Some(Destination { profile, page }))
    };
    let can_copy = view.token.is_some() || view.signs_in_on_demand;
    let copy = |label, what| Entry::item_if(can_copy, label, Action::Copy(Some(name()), what));

    let mut entries = Vec::new();
    if named || view.profile.production || view.profile.guard {
        entries.push(Entry::Text(title(&view.profile)));
    }
    entries.extend([Entry::Text(who(&view.profile)), Entry::Text(status(view))]);
    if view.gateway_problem.is_some() {
        let label = "The gateway cannot use its port…";
        entries.push(Entry::item(label, show(Page::Gateway)));
    }
    match view.changes_allowed_until {
        Some(until) => entries.extend([
            Entry::Separator,
            Entry::Text(format!("Changes are allowed until {}", clock_time(until))),
            Entry::item("Block changes now", Action::BlockChanges(name())),
        ]),
        None if view.profile.guard => entries.extend([
            Entry::Separator,
            Entry::Text("Only reads pass".into()),
            Entry::item("Allow changes for 15 minutes", Action::AllowChanges(name())),
        ]),
        None => {}
    }
    entries.extend([
        Entry::Separator,
        copy("Copy token", CopyWhat::Token),
        copy("Copy as header", CopyWhat::Header),
    ]);
    match view.state {
        State::Active | State::Retrying => entries.extend([
            Entry::item(refresh_label(view), Action::Refresh(name())),
            Entry::item("Pause refreshing", Action::Pause(name())),
        ]),
        State::Paused => entries.push(Entry::item("Resume refreshing", Action::Resume(name()))),
        State::SigninNeeded | State::SignedOut => {
            entries.push(Entry::item("Sign in…", show(Page::Session)));
        }
    }
    if view.state != State::SignedOut {
        entries.push(Entry::item("Sign out", Action::SignOut(name())));
    }
    entries
}

/// One line that holds no time of the token's, so it stays the same from one refresh to the next.
pub fn summary(view: &ProfileView) -> String {
    let state = match view.state {
        _ if view.managed.contains(&Managed::Server) => "not allowed by policy",
        _ if view.gateway_problem.is_some() => "gateway cannot listen",
        State::Active => "signed in",
        State::Retrying => "cannot reach the server",
        State::SigninNeeded => "sign-in needed",
        State::Paused if view.token.is_none() => "paused, token ended",
        State::Paused => "paused",
        State::SignedOut => "signed out",
    };
    let lifted = view
        .changes_allowed_until
        .map(|until| format!(", changes allowed until {}", clock_time(until)));
    format!(
        "{}: {state}{}",
        title(&view.profile),
        lifted.unwrap_or_default()
    )
}

fn refresh_label(view: &ProfileView) -> &'static str {
    match view.token.and_then(|times| times.promised_until) {
        Some(_) => "Refresh now…",
        None => "Refresh now",
    }
}

fn who(profile: &Profile) -> String {
    let url = &profile.url;
    let host = shorten(url.split_once("://").map_or(url, |(_, host)| host));
    if profile.user.is_empty() {
        host
    } else {
        format!("{} on {host}", shorten(&profile.user))
    }
}

fn status(view: &ProfileView) -> String {
    if view.managed.contains(&Managed::Server) {
        return "Not allowed by your company's policy".into();
    }
    let Some(times) = view.token else {
        return status_without_token(view).into();
    };
    let at = |moment| time_after(times.issued_at, moment);
    let expiry = at(times.expires_at);
    match (view.state, times.promised_until, times.refresh_at) {
        (State::Active, Some(promise), Some(refresh)) if refresh <= promise => {
            format!("Token good until {}, then refreshed", at(promise))
        }
        (State::Active, _, Some(refresh)) => {
            format!("Signed in until {expiry}, refresh at {}", at(refresh))
        }
        (State::Active, _, None) => format!("Signed in until {expiry}"),
        (State::Retrying, ..) => format!("Cannot reach the server; token expires at {expiry}"),
        (State::Paused, ..) => format!("Paused; token expires at {expiry}"),
        (State::SigninNeeded | State::SignedOut, ..) => status_without_token(view).into(),
    }
}

fn status_without_token(view: &ProfileView) -> &'static str {
    match (view.state, view.reason) {
        (State::Active, _) => "Signing in",
        (State::Retrying, _) => "Cannot reach the server; still trying",
        (State::Paused, _) => "Paused; the token has expired",
        (State::SignedOut, _) => "Signed out",
        (State::SigninNeeded, _) if view.signs_in_on_demand => {
            "Session ended; Copy token signs in again"
        }
        (State::SigninNeeded, Some(Reason::Displaced)) => "Session was ended elsewhere",
        (State::SigninNeeded, Some(Reason::Rejected)) => "Sign-in was rejected",
        (State::SigninNeeded, _) => "Session expired",
    }
}
