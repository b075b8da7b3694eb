//! The `roomkey` program, run for real against the simulator.

mod api;
mod api_options;
mod bots;
mod chosen_profile;
mod files;
mod gateway;
mod jq;
mod login;
mod manual;
mod outcomes;
mod pages;
mod profiles;
mod promises;
#[cfg(unix)]
mod recipes;
mod released;
mod rights;
mod session;
#[cfg(target_os = "linux")]
mod starting;
#[cfg(target_os = "linux")]
mod terminal;
mod token;
#[cfg(unix)]
mod waiting;

use roomkey_simulator::{API_KEY, Simulator, Switches, USER};
use roomkey_tests::programs::ScratchHome;
use serde_json::Value;

fn server() -> Simulator {
    Simulator::start(Switches::default()).unwrap()
}

/// A home whose one profile, `dev`, is signed in to a server of its own.
fn signed_in_with(switches: Switches) -> (Simulator, ScratchHome) {
    let server = Simulator::start(switches).unwrap();
    let home = ScratchHome::new();
    home.login("dev", &server.url(), USER, API_KEY);
    (server, home)
}

fn signed_in() -> (Simulator, ScratchHome) {
    signed_in_with(Switches::default())
}

/// The first profile, as `status --json` shows it.
#[track_caller]
fn status(home: &ScratchHome) -> Value {
    home.run(&["status", "--json"]).succeeds().json()["profiles"][0].take()
}

#[track_caller]
fn moment(field: &Value) -> jiff::Timestamp {
    field.as_str().unwrap().parse().unwrap()
}

fn allow_imports(server: &Simulator) {
    server.edit_user(USER, |user| {
        user.grant("repositorymanager", "import");
        user.grant("packagemanager", "manage");
    });
}

/// With the ids 1 to `rows` in the audit log, and the right to read it.
fn with_audit_log(rows: u64, switches: Switches) -> (Simulator, ScratchHome) {
    let (server, home) = signed_in_with(switches);
    server.edit_user(USER, |user| {
        user.grant("recentactivities", "recentactivities")
    });
    server.estate(|estate| estate.audit = 1..rows + 1);
    (server, home)
}
