//! Starts a keeper that outlives this command: the tray app on a desktop, else the agent.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use roomkey_protocol::internal::{Code, Failure, HOME_VARIABLE, Home};
use roomkey_protocol::words::TOKEN_VARIABLE;
use roomkey_socket::internal::{Ownership, StartTurn, is_listening};

use crate::problem::Result;

/// A virus scanner can hold a program's first start for many seconds.
const PATIENCE: Duration = Duration::from_secs(25);

/// Returns once a keeper listens, whoever started it.
pub fn keeper(home: &Home) -> Result<()> {
    let _turn = StartTurn::wait_for(home)?;
    if another_comes_up(home)? {
        return Ok(());
    }
    let (this, tray) = programs()?;
    if wants_tray() && launch(home, &tray, "--hidden").is_ok() {
        return Ok(());
    }
    launch(home, &this, "agent")
}

/// Starts the tray app, and waits for it to take over from the agent. Returns false if there is no
/// desktop to start it on, or it does not come up.
pub fn tray_over_agent(home: &Home, has_taken_over: impl Fn() -> Result<bool>) -> Result<bool> {
    let (_, tray) = programs()?;
    let spawn = || os::spawn_detached(&tray, "--hidden", environment(home)).ok();
    let Some(mut child) = wants_tray().then(spawn).flatten() else {
        return Ok(false);
    };
    let outcome = poll(|| match (child.has_ended(), has_taken_over()) {
        (false, Ok(false)) => None,
        (_, outcome) => Some(outcome),
    });
    outcome.unwrap_or(Ok(false))
}

/// The paths of this program and of the tray app.
fn programs() -> Result<(PathBuf, PathBuf)> {
    let this = env::current_exe().map_err(|error| not_started(&error.to_string()))?;
    // macOS gives the path of a link to us, and the tray app stands beside the real file.
    #[cfg(unix)]
    let this = this.canonicalize().unwrap_or(this);
    let tray = this.with_file_name(format!("roomkey-tray{}", env::consts::EXE_SUFFIX));
    Ok((this, tray))
}

/// After a keeper has agreed to quit: waits until it has let go of the home. Holding the turn
/// keeps other commands from starting the next keeper before we have seen this one go.
pub fn wait_for_exit(home: &Home, _: &StartTurn) -> Result<()> {
    let gone = poll(|| is_unowned(home).map(|free| free.then_some(())).transpose());
    gone.unwrap_or_else(|| Err(stuck()))
}

fn wants_tray() -> bool {
    !is_set("ROOMKEY_NO_TRAY") && !is_set("SSH_CONNECTION") && os::has_desktop()
}

fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn launch(home: &Home, program: &Path, argument: &str) -> Result<()> {
    let mut child = os::spawn_detached(program, argument, environment(home))
        .map_err(|error| not_started(&error.to_string()))?;
    let ended = poll(|| {
        if is_listening(home) {
            return Some(false);
        }
        child.has_ended().then_some(true)
    });
    match ended {
        Some(false) => Ok(()),
        // A new keeper exits if the user started another keeper at the same moment.
        Some(true) if another_comes_up(home)? => Ok(()),
        Some(true) => Err(not_started("it ended at once")),
        None => {
            child.kill();
            Err(not_started("it did not come up in time"))
        }
    }
}

/// Whether a keeper is listening, or is about to. A process that holds the keeper's lock and does
/// not listen is either starting or stopping, so this waits to learn which.
pub fn another_comes_up(home: &Home) -> Result<bool> {
    let outcome = poll(|| {
        if is_listening(home) {
            return Some(Ok(true));
        }
        is_unowned(home)
            .map(|free| free.then_some(false))
            .transpose()
    });
    outcome.unwrap_or_else(|| Err(stuck()))
}

fn is_unowned(home: &Home) -> Result<bool> {
    Ok(Ownership::try_take(home)?.is_some())
}

fn poll<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        if let Some(value) = probe() {
            return Some(value);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    None
}

/// The keeper's environment: this process's, less the variables that belong to this one command.
/// The keeper works in another folder, so a relative `ROOMKEY_HOME` is made absolute.
fn environment(home: &Home) -> Vec<(OsString, OsString)> {
    let passing = [HOME_VARIABLE, "ROOMKEY_PROFILE", TOKEN_VARIABLE];
    let moved = home
        .moved_to()
        .map(|folder| (HOME_VARIABLE.into(), folder.into()));
    env::vars_os()
        .filter(|(name, _)| !passing.iter().any(|word| name.eq_ignore_ascii_case(word)))
        .chain(moved)
        .collect()
}

fn not_started(why: &str) -> Failure {
    Failure::new(
        Code::NoKeeper,
        format!("Roomkey could not be started: {why}."),
        "Run `roomkey agent` to see why.",
    )
}

fn stuck() -> Failure {
    Failure::new(
        Code::Internal,
        "A Roomkey process holds your sessions but does not answer.",
        "End the roomkey-tray or `roomkey agent` process, and try again.",
    )
}
