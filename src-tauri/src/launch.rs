//! From the command line to a running app, and back to an exit code.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Parser;
use roomkey_keeper::internal::{Keeper, Options, StartError};
use roomkey_protocol::internal::{Code, Failure, Home, Request};
use tauri::{App, Manager, RunEvent};

use crate::demo::Demo;
use crate::desktop::{Desktop, Requests};
use crate::shell::Shell;
use crate::{commands, platform, sign_in_page, tasks};

/// Keeps an Automation 360 Control Room session alive, from the tray.
///
/// Starting it again opens the window of the copy that already runs.
#[derive(Parser)]
#[command(name = "roomkey-tray", version)]
struct Arguments {
    /// Open no window at start
    #[arg(long)]
    hidden: bool,
    /// Try Roomkey against a simulated Control Room, apart from your own profiles
    #[arg(long)]
    demo: bool,
    #[arg(long = sign_in_page::ARGUMENT, hide = true)]
    sign_in_page: bool,
}

/// The whole program. It must be called first in `main`, before any thread starts.
pub fn run() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        #[cfg(windows)]
        Err(usage) if !platform::has_stdout() => {
            platform::tell(&usage.to_string());
            return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
        }
        Err(usage) => usage.exit(),
    };
    match launch(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            tracing::error!("{failure}");
            // A dialog would keep a script that started us waiting.
            if arguments.hidden || arguments.sign_in_page {
                eprintln!("{failure}");
            } else {
                platform::tell(&failure.to_string());
            }
            ExitCode::FAILURE
        }
    }
}

fn launch(arguments: &Arguments) -> Result<(), Failure> {
    // The display is opened first: an agent must not hand its sessions to an app that then fails.
    platform::prepare_process()?;
    // Tauri's own runtime would have a thread for every core.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .enable_all()
        .build()
        .map_err(cannot_start)?;
    tauri::async_runtime::set(runtime.handle().clone());
    let result = if arguments.sign_in_page {
        build(tauri::Builder::default()).map(sign_in_page::run)
    } else {
        keep_sessions(arguments)
    };
    // A task may be waiting for the event loop, which has ended.
    runtime.shutdown_background();
    result
}

fn build(builder: tauri::Builder<tauri::Wry>) -> Result<App, Failure> {
    builder
        .build(tauri::generate_context!())
        .map_err(cannot_start)
}

fn keep_sessions(arguments: &Arguments) -> Result<(), Failure> {
    let demo = arguments.demo.then(Demo::start).transpose()?;
    let home = match &demo {
        Some(demo) => demo.home(),
        None => Home::of_this_user()?,
    };
    roomkey_keeper::internal::start_logging(&home);
    log_panics();
    let builder = tauri::Builder::default()
        .invoke_handler(tauri::generate_handler![commands::keeper, commands::shell]);
    let mut app = build(builder)?;

    let (desktop, requests) = Desktop::new(&home);
    let keeper = match Keeper::start(Options {
        home: home.clone(),
        desktop: Some(desktop.clone()),
        use_keyring: demo.is_none(),
    }) {
        Ok(keeper) => keeper,
        Err(StartError::AlreadyRunning) if arguments.hidden => return Ok(()),
        Err(StartError::AlreadyRunning) => return open_running_app(&home),
        Err(StartError::Failed(failure)) => return Err(failure),
    };
    platform::prepare_app(&mut app, &home);
    if let Some(demo) = &demo {
        demo.sign_in(&keeper).inspect_err(|_| stop(&keeper))?;
    }
    if !arguments.hidden {
        desktop.show(None);
    }

    let shell = Arc::new(Shell::new(app.handle(), keeper, home, desktop, demo));
    app.manage(shell.clone());
    run_event_loop(app, shell, requests);
    Ok(())
}

fn run_event_loop(app: App, shell: Arc<Shell>, requests: Requests) {
    let mut requests = Some(requests);
    app.run_return(move |_, event| match event {
        RunEvent::Ready => {
            if let Some(requests) = requests.take() {
                tasks::start(&shell, requests);
            }
        }
        // No code means that the last window closed, which is no reason to leave the tray.
        RunEvent::ExitRequested {
            code: None, api, ..
        } => api.prevent_exit(),
        #[cfg(target_os = "macos")]
        RunEvent::Reopen { .. } => shell.desktop.show(None),
        // Also reached when the user logs off, and the process may end as soon as this returns.
        RunEvent::Exit => {
            stop(&shell.keeper);
            shell.desktop.clipboard.finish_clearing();
            crate::tray::release();
            if let Some(demo) = &shell.demo {
                demo.remove_files();
            }
        }
        _ => {}
    });
}

/// A tray app's stderr usually goes nowhere. The message is left out, as it could quote a secret.
fn log_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if let Some(place) = panic.location() {
            tracing::error!("a thread panicked at {place}");
        }
        print(panic);
    }));
}

fn stop(keeper: &Keeper) {
    keeper.stop();
    keeper.wait();
}

fn open_running_app(home: &Home) -> Result<(), Failure> {
    platform::yield_foreground();
    let ask = || roomkey_socket::internal::ask(home, &Request::OpenWindow).map(drop);
    // After a double click the other copy holds the lock, but may not be listening yet.
    for _ in 0..50 {
        match ask() {
            Err(failure) if failure.code == Code::NoKeeper => {
                std::thread::sleep(Duration::from_millis(100));
            }
            answer => return answer,
        }
    }
    ask()
}

fn cannot_start(error: impl std::fmt::Display) -> Failure {
    Failure::new(
        Code::NoDesktop,
        format!("The tray app could not start: {error}."),
        "`roomkey agent` keeps sessions alive without it.",
    )
}
