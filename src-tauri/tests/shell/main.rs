//! The tray menu, with no display.

use roomkey_protocol::internal::{
    Code, CopyWhat, Demo, Failure, Profile, ProfileView, Reason, Snapshot, State, TokenTimes,
};
use roomkey_protocol::words::{clock_time, exact_time};
use roomkey_tray::internal::{Action, Entry, Icon, TrayView, same_shape};

const MINUTE: i64 = 60_000;
const NOON: i64 = 1_800_000_000_000;

fn token(issued_at: i64) -> TokenTimes {
    TokenTimes {
        issued_at,
        refresh_at: Some(issued_at + 10 * MINUTE),
        promised_until: None,
        expires_at: issued_at + 20 * MINUTE,
    }
}

fn profile(name: &str, state: State) -> ProfileView {
    let has_token = matches!(state, State::Active | State::Retrying | State::Paused);
    ProfileView {
        profile: Profile {
            name: name.into(),
            url: "https://cr.example.com".into(),
            user: "developer".into(),
            ..Profile::default()
        },
        state,
        token: has_token.then(|| token(NOON)),
        ..ProfileView::default()
    }
}

/// The first profile is the default.
fn snapshot(profiles: &[ProfileView]) -> Snapshot {
    Snapshot {
        default_profile: profiles.first().map(|view| view.profile.name.clone()),
        profiles: profiles.to_vec(),
        ..Snapshot::default()
    }
}

fn tray(profiles: &[ProfileView]) -> TrayView {
    TrayView::showing(&snapshot(profiles), None)
}

fn labels(entries: &[Entry]) -> Vec<&str> {
    entries.iter().filter_map(Entry::label).collect()
}

/// What a click on `label` does, if it can be clicked.
fn click(entries: &[Entry], wanted: &str) -> Option<Action> {
    entries.iter().find_map(|entry| match entry {
        Entry::Item {
            label,
            action,
            enabled: true,
        } if label == wanted => Some(action.clone()),
        _ => None,
    })
}

#[test]
fn an_active_session_shows_who_is_signed_in_and_until_when() {
    let (expiry, refresh) = (NOON + 20 * MINUTE, NOON + 10 * MINUTE);
    let (expiry, refresh) = (clock_time(expiry), clock_time(refresh));
    assert_eq!(
        labels(&tray(&[profile("default", State::Active)]).entries),
        [
            "developer on cr.example.com",
            &format!("Signed in until {expiry}, refresh at {refresh}"),
            "Copy token",
            "Copy as header",
            "Refresh now",
            "Pause refreshing",
            "Sign out",
            "Open Roomkey",
            "Quit",
        ]
    );
}

#[test]
fn a_first_run_offers_to_sign_in_and_nothing_to_copy() {
    let tray = tray(&[]);
    assert_eq!(tray.icon, Icon::Muted);
    assert!(labels(&tray.entries).contains(&"Copy token"));
    assert_eq!(click(&tray.entries, "Copy token"), None);
    assert!(click(&tray.entries, "Sign in…").is_some());
}

#[test]
fn an_open_promise_shows_its_end_and_that_a_refresh_will_ask_first() {
    let mut view = profile("dev", State::Active);
    view.token.as_mut().unwrap().promised_until = Some(NOON + 18 * MINUTE);
    let tray = tray(&[view]);
    let good_until = format!("good until {}", clock_time(NOON + 18 * MINUTE));
    assert!(labels(&tray.entries)[1].contains(&good_until));
    assert!(click(&tray.entries, "Refresh now…").is_some());
}

#[test]
fn a_promise_that_ends_early_is_not_shown_as_the_time_of_the_refresh() {
    let mut view = profile("dev", State::Active);
    view.token.as_mut().unwrap().promised_until = Some(NOON + 5 * MINUTE);
    let refresh = format!("refresh at {}", clock_time(NOON + 10 * MINUTE));
    assert!(labels(&tray(&[view]).entries)[1].ends_with(&refresh));
}

#[test]
fn a_short_lived_token_is_timed_to_the_second() {
    let mut view = profile("dev", State::Active);
    view.token.as_mut().unwrap().expires_at = NOON + 8000;
    assert!(labels(&tray(&[view]).entries)[1].contains(&exact_time(NOON + 8000)));
}

#[test]
fn refreshes_promises_and_outages_change_labels_but_never_replace_the_menu() {
    let before = tray(&[profile("a", State::Active), profile("b", State::Active)]);
    let mut changed = [profile("a", State::Active), profile("b", State::Retrying)];
    changed[0].token = Some(TokenTimes {
        promised_until: Some(NOON + 28 * MINUTE),
        ..token(NOON + 10 * MINUTE)
    });
    let after = tray(&changed);
    assert_ne!(before.entries, after.entries);
    assert!(same_shape(&before.entries, &after.entries));
}

#[test]
fn a_menu_whose_clicks_would_mean_something_else_is_replaced() {
    let (a, b) = (profile("a", State::Active), profile("b", State::Active));
    let (before, after) = (tray(&[a.clone(), b.clone()]), tray(&[b, a]));
    assert!(!same_shape(&before.entries, &after.entries));
}

#[test]
fn a_snapshot_that_differs_in_nothing_the_menu_says_gives_the_same_menu() {
    let mut later = profile("dev", State::Active);
    later.activity_at = Some(NOON + MINUTE);
    later.access_confirmed_at = Some(NOON + MINUTE);
    assert_eq!(tray(&[later]), tray(&[profile("dev", State::Active)]));
}

#[test]
fn the_icon_shows_the_worst_state_among_the_profiles_in_use() {
    use State::*;
    for (states, icon) in [
        (&[Active][..], Icon::Normal),
        (&[Retrying], Icon::Warning),
        (&[SigninNeeded], Icon::Alert),
        (&[Paused], Icon::Muted),
        (&[SignedOut], Icon::Muted),
        (&[Active, Paused], Icon::Muted),
        (&[Active, SignedOut], Icon::Normal),
        (&[SignedOut, Active], Icon::Muted),
        (&[Paused, Retrying], Icon::Warning),
        (&[Active, SigninNeeded, Retrying], Icon::Alert),
    ] {
        let named = |(index, state): (usize, &State)| profile(&index.to_string(), *state);
        let profiles: Vec<_> = states.iter().enumerate().map(named).collect();
        assert_eq!(tray(&profiles).icon, icon, "{states:?}");
    }
}

#[test]
fn a_lost_session_can_be_copied_from_only_if_that_signs_in_again() {
    let mut view = profile("dev", State::SigninNeeded);
    view.reason = Some(Reason::Displaced);
    let lost = tray(&[view.clone()]).entries;
    assert_eq!(labels(&lost)[1], "Session was ended elsewhere");
    assert_eq!(click(&lost, "Copy token"), None);
    assert!(click(&lost, "Sign in…").is_some());

    view.signs_in_on_demand = true;
    assert!(click(&tray(&[view]).entries, "Copy token").is_some());
}

#[test]
fn a_paused_session_offers_to_resume() {
    let entries = tray(&[profile("dev", State::Paused)]).entries;
    let resume = Action::Resume("dev".into());
    assert_eq!(click(&entries, "Resume refreshing"), Some(resume));
    assert_eq!(click(&entries, "Pause refreshing"), None);
}

#[test]
fn other_profiles_get_submenus_whose_items_name_them_and_production_is_marked() {
    let mut prod = profile("prod", State::Active);
    prod.profile.production = true;
    let entries = tray(&[profile("dev", State::Active), prod.clone()]).entries;
    let copy = |name: &str| Some(Action::Copy(Some(name.into()), CopyWhat::Token));
    assert_eq!(labels(&entries)[0], "dev");
    assert_eq!(click(&entries, "Copy token"), copy("dev"));

    let submenu = entries.iter().find_map(|entry| match entry {
        Entry::Submenu { label, entries } => Some((label, entries)),
        _ => None,
    });
    let (label, inner) = submenu.unwrap();
    assert_eq!(label, "prod (PRODUCTION): signed in");
    assert_eq!(click(inner, "Copy token"), copy("prod"));
    assert_eq!(labels(&tray(&[prod]).entries)[0], "prod (PRODUCTION)");
}

#[test]
fn with_no_default_every_profile_is_a_submenu() {
    let mut snapshot = snapshot(&[profile("a", State::Active), profile("b", State::Active)]);
    snapshot.default_profile = None;
    let tray = TrayView::showing(&snapshot, None);
    assert_eq!(tray.icon, Icon::Normal);
    assert_eq!(
        labels(&tray.entries)[..3],
        ["No profile is the default", "a: signed in", "b: signed in"]
    );
}

#[test]
fn a_name_from_a_server_stays_on_one_short_line() {
    let mut view = profile("dev", State::Active);
    view.profile.user = format!("a\tb\n\u{202e}{}", "c".repeat(500));
    let tray = tray(&[view]);
    let who = labels(&tray.entries)[0];
    assert!(who.starts_with("a\u{fffd}b\u{fffd}\u{fffd}c"), "{who}");
    assert!(who.ends_with("c… on cr.example.com") && who.chars().count() < 60);
}

#[test]
fn the_tooltip_fits_windows_and_leads_with_the_worst() {
    let mut profiles: Vec<_> = (0..50)
        .map(|number| profile(&format!("🔑🔑🔑 {number}"), State::Active))
        .collect();
    profiles.push(profile("last", State::SigninNeeded));
    let tooltip = tray(&profiles).tooltip;
    assert!(tooltip.starts_with("Roomkey\nlast: sign-in needed\n"));
    assert!(tooltip.encode_utf16().count() < 128);
}

#[test]
fn a_taken_gateway_port_and_a_missing_keyring_show_in_the_menu() {
    let mut view = profile("dev", State::Active);
    view.gateway_problem = Some(Failure::new(Code::PortTaken, "", ""));
    let mut snapshot = snapshot(&[view]);
    snapshot.conditions = vec![Failure::new(Code::Keyring, "", "")];
    let tray = TrayView::showing(&snapshot, None);
    assert_eq!(tray.icon, Icon::Alert);
    assert!(click(&tray.entries, "The gateway cannot use its port…").is_some());
    assert!(click(&tray.entries, "Secrets are in memory only…").is_some());
}

#[test]
fn the_demo_says_so_and_has_an_outage_switch() {
    for (outage, label) in [(false, "Cause an outage"), (true, "End the outage")] {
        let tray = TrayView::showing(&snapshot(&[]), Some(Demo { outage }));
        assert!(labels(&tray.entries)[0].starts_with("Demo"));
        let switch = Action::SetDemoOutage(!outage);
        assert_eq!(click(&tray.entries, label), Some(switch));
    }
}
