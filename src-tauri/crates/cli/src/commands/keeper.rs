//! `agent` and `quit`.

use roomkey_keeper::internal::{Keeper, Options, StartError, start_logging};
use roomkey_protocol::internal::{Answer, Code, Command, Failure, Home, Reply, Request, Storage};
use roomkey_socket::internal::{StartTurn, ask};

use crate::problem::Result;
use crate::start;
use crate::terminal::{Printout, Spinner, caution, done};

pub fn agent(home: Home) -> Result<()> {
    start_logging(&home);
    let logs = home.log_folder();
    let options = Options {
        home,
        desktop: None,
        use_keyring: true,
    };
    let keeper = Keeper::start(options).map_err(|error| match error {
        StartError::Failed(failure) => failure,
        StartError::AlreadyRunning => Failure::new(
            Code::Internal,
            "Roomkey is already running.",
            "Run `roomkey status` to see its sessions, or `roomkey quit` to stop it.",
        ),
    })?;
    done(format!(
        "Keeping your sessions alive until Ctrl-C or `roomkey quit`. Logs: {}",
        logs.display()
    ));
    keeper.wait();
    Ok(())
}

/// Returns when the keeper has saved and let go, so that a script can start the next at once.
pub fn quit(home: &Home) -> Result<()> {
    // A user who never ran Roomkey should not get its folders from an uninstaller.
    let stopped = if home.run_folder().exists() {
        stop(home)?
    } else {
        None
    };
    let Some(lost) = stopped else {
        Printout::default().line(["Roomkey is not running."]).tell();
        return Ok(());
    };
    done("Roomkey has stopped.");
    if !lost.is_empty() {
        caution(format!(
            "Held in memory only, so you will need to sign in again: {}.",
            lost.join(", ")
        ));
    }
    Ok(())
}

/// The profiles whose sessions went with the keeper, or None if none was running.
fn stop(home: &Home) -> Result<Option<Vec<String>>> {
    let _spinner = Spinner::start("Stopping");
    let turn = StartTurn::wait_for(home)?;
    if !start::another_comes_up(home)? {
        return Ok(None);
    }
    // A keeper of another version gives no snapshot, and must be stopped all the same.
    let views = match ask(home, &Request::Command(Command::Snapshot)) {
        Ok(Reply::Answer(Answer::Snapshot(snapshot))) => snapshot.profiles,
        _ => Vec::new(),
    };
    match ask(home, &Request::Quit) {
        Err(failure) if failure.code != Code::NoKeeper => return Err(failure),
        _ => start::wait_for_exit(home, &turn)?,
    }
    let lost = views
        .into_iter()
        .filter(|view| view.token.is_some() && view.storage == Storage::Memory);
    Ok(Some(lost.map(|view| view.profile.name).collect()))
}
