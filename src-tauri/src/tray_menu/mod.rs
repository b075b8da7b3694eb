//! The tray as plain data. It is a function of the snapshot alone, and shows clock times rather
//! than countdowns, so it changes only when the session does.

mod profile;
mod text;

use roomkey_protocol::internal::{
    Code, CopyWhat, Demo, Failure, Managed, ProfileView, Snapshot, State,
};
use serde::{Deserialize, Serialize};

use crate::PRODUCT;

pub(crate) use profile::title;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TrayView {
    pub icon: Icon,
    pub tooltip: String,
    pub entries: Vec<Entry>,
}

/// From best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Icon {
    Normal,
    Muted,
    Warning,
    Alert,
}

/// Labels are plain text, not yet escaped for any toolkit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Entry {
    /// A line to read, not to click.
    Text(String),
    Item {
        label: String,
        action: Action,
        enabled: bool,
    },
    Submenu {
        label: String,
        entries: Vec<Entry>,
    },
    Separator,
}

/// What a click does. As JSON it is the item's id, so a click on an outdated menu still does
/// what its label said.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Action {
    /// With no profile, copies from the default one.
    Copy(Option<String>, CopyWhat),
    /// Leads to the window's confirmation while a promise is open.
    Refresh(String),
    Pause(String),
    Resume(String),
    SignOut(String),
    MakeDefault(String),
    AllowChanges(String),
    BlockChanges(String),
    Show(Option<roomkey_protocol::internal::Destination>),
    SetDemoOutage(bool),
    Quit,
}

impl TrayView {
    pub fn showing(snapshot: &Snapshot, demo: Option<Demo>) -> Self {
        let default = snapshot.default_profile.as_ref();
        let (lead, others): (Vec<_>, Vec<_>) = snapshot
            .profiles
            .iter()
            .partition(|view| Some(&view.profile.name) == default);
        let lead = lead.first().copied();
        let several = snapshot.profiles.len() > 1;

        let groups = [
            demo.map_or_else(Vec::new, demo_entries),
            snapshot.conditions.iter().map(condition).collect(),
            match lead {
                Some(view) => profile::entries(view, several),
                None if others.is_empty() => profile::first_run_entries(),
                None => vec![Entry::Text("No profile is the default".into())],
            },
            others.iter().copied().map(profile::submenu).collect(),
            vec![
                Entry::item("Open Roomkey", Action::Show(None)),
                Entry::item("Quit", Action::Quit),
            ],
        ];
        let groups: Vec<_> = groups.into_iter().filter(|all| !all.is_empty()).collect();

        // Signed-out profiles other than the default are left out, or they would mute the icon for
        // good.
        let in_use = others.iter().filter(|view| view.state != State::SignedOut);
        let mut shown: Vec<&ProfileView> = lead.iter().chain(in_use).copied().collect();
        shown.sort_by_key(|view| std::cmp::Reverse(icon(view)));
        Self {
            icon: shown.first().map_or(Icon::Muted, |view| icon(view)),
            tooltip: tooltip(&shown, demo.is_some()),
            entries: groups.join(&Entry::Separator),
        }
    }
}

impl Entry {
    fn item(label: &str, action: Action) -> Self {
        Self::item_if(true, label, action)
    }

    fn item_if(enabled: bool, label: &str, action: Action) -> Self {
        Self::Item {
            label: label.into(),
            action,
            enabled,
        }
    }

    pub fn label(&self) -> Option<&str> {
        match self {
            Self::Text(label) | Self::Item { label, .. } | Self::Submenu { label, .. } => {
                Some(label)
            }
            Self::Separator => None,
        }
    }
}

/// Whether one menu becomes the other by changing labels and enabling items. Such a change leaves
/// an open menu open; replacing the menu may not.
pub fn same_shape(left: &[Entry], right: &[Entry]) -> bool {
    left.len() == right.len()
        && left.iter().zip(right).all(|pair| match pair {
            (Entry::Item { action: a, .. }, Entry::Item { action: b, .. }) => a == b,
            (Entry::Submenu { entries: a, .. }, Entry::Submenu { entries: b, .. }) => {
                same_shape(a, b)
            }
            (Entry::Text(_), Entry::Text(_)) | (Entry::Separator, Entry::Separator) => true,
            _ => false,
        })
}

fn icon(view: &ProfileView) -> Icon {
    match view.state {
        // Clients may be sending the gateway's key to whatever took its port.
        _ if view.gateway_problem.is_some() => Icon::Alert,
        _ if view.managed.contains(&Managed::Server) => Icon::Warning,
        State::SigninNeeded => Icon::Alert,
        State::Retrying => Icon::Warning,
        State::Paused | State::SignedOut => Icon::Muted,
        State::Active => Icon::Normal,
    }
}

fn tooltip(worst_first: &[&ProfileView], demo: bool) -> String {
    let mut lines = vec![format!("{PRODUCT}{}", if demo { " demo" } else { "" })];
    lines.extend(worst_first.iter().map(|view| profile::summary(view)));
    if worst_first.is_empty() {
        lines.push("Not signed in".into());
    }
    text::tooltip(&lines)
}

fn demo_entries(demo: Demo) -> Vec<Entry> {
    let switch = if demo.outage {
        "End the outage"
    } else {
        "Cause an outage"
    };
    vec![
        Entry::Text("Demo: a simulated Control Room".into()),
        Entry::item(switch, Action::SetDemoOutage(!demo.outage)),
    ]
}

/// The window has the cause and the next step; a menu has room for the gist.
fn condition(failure: &Failure) -> Entry {
    let gist = match failure.code {
        Code::Config => "The configuration file has a problem",
        Code::Keyring => "Secrets are in memory only",
        Code::Storage => "Files cannot be saved",
        Code::Notifications => "Notifications cannot be shown",
        Code::Shortcut => "The copy shortcut is not working",
        _ => "Something needs your attention",
    };
    Entry::item(&format!("{gist}…"), Action::Show(None))
}
