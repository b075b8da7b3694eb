//! `agent` and `quit`.

use roomkey_keeper::{Keeper, Options, StartError, start_logging};
use roomkey_protocol::{Code, Failure, Home, Request};
use roomkey_socket::{StartTurn, ask};

use crate::problem::Result;
use crate::start;
use crate::terminal::{Page, Spinner, done};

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
    let spinner = Spinner::start("Stopping");
    // A user who never ran Roomkey should not get its folders from an uninstaller.
    let was_running = home.run_folder().exists() && stop(home)?;
    drop(spinner);
    if was_running {
        done("Roomkey has stopped.");
    } else {
        Page::default().line(["Roomkey is not running."]).tell();
    }
    Ok(())
}

fn stop(home: &Home) -> Result<bool> {
    let turn = StartTurn::wait(home)?;
    if !start::another_comes_up(home)? {
        return Ok(false);
    }
    match ask(home, &Request::Quit, |_| {}) {
        Err(failure) if failure.code != Code::NoKeeper => Err(failure),
        _ => start::wait_for_exit(home, &turn).map(|()| true),
    }
}
