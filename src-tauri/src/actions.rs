//! What a click in the menu, or the shortcut, does, and how the user learns the outcome.

use std::sync::Arc;

use roomkey_keeper::Notice;
use roomkey_protocol::words::time_after;
use roomkey_protocol::{
    Answer, Command, CopyWhat, Destination, Failure, Level, Page, ProfileView, UnixMs,
};

use crate::menu::{Action, title};
use crate::notifications::{self, Kind};
use crate::shell::Shell;

/// Returns at once, so that it can be called from the event loop.
pub fn perform(shell: &Arc<Shell>, action: Action) {
    let shell = shell.clone();
    tauri::async_runtime::spawn(async move {
        match action {
            Action::Copy(profile, what) => copy(&shell, profile, what).await,
            Action::Refresh(name) => refresh(&shell, name).await,
            Action::Pause(name) => {
                let profile = Some(name.clone());
                ask(&shell, &name, "pause", Command::Pause { profile }).await;
            }
            Action::Resume(name) => {
                let profile = Some(name.clone());
                ask(&shell, &name, "resume", Command::Resume { profile }).await;
            }
            Action::SignOut(name) => sign_out(&shell, name).await,
            Action::MakeDefault(name) => {
                let profile = name.clone();
                ask(&shell, &name, "switch", Command::UseProfile { profile }).await;
            }
            Action::Show(destination) => shell.desktop.show(destination),
            Action::SetDemoOutage(on) => crate::demo::set_outage(&shell, on),
            Action::Quit => shell.keeper.stop(),
        }
    });
}

async fn copy(shell: &Arc<Shell>, profile: Option<String>, what: CopyWhat) {
    let Some(name) = profile.or_else(|| shell.snapshot().default_profile.clone()) else {
        return shell.desktop.show(Some(Destination::default()));
    };
    let profile = Some(name.clone());
    let answer = ask(shell, &name, "copy", Command::Copy { profile, what }).await;
    if let Some(Answer::Copied {
        good_until: Some(until),
    }) = answer
    {
        let copied = match what {
            CopyWhat::Header => "Header",
            _ => "Token",
        };
        let body = format!("{copied} copied, good until {}.", time_after(now(), until));
        let receipt = notice(shell, &name, Level::Ok, body);
        // The menu shows the same time, so a failure here needs no window.
        let _ = notifications::show(shell, receipt, Kind::Receipt).await;
    }
}

async fn refresh(shell: &Arc<Shell>, name: String) {
    let promise = |view: ProfileView| view.token?.promised_until;
    let profile = Some(name.clone());
    if shell.profile(&name).and_then(promise) > Some(now()) {
        let page = Page::ConfirmRefresh;
        shell.desktop.show(Some(Destination { profile, page }));
    } else {
        ask(shell, &name, "refresh", Command::Refresh { profile }).await;
    }
}

async fn sign_out(shell: &Arc<Shell>, name: String) {
    let profile = Some(name.clone());
    let answer = ask(shell, &name, "sign out", Command::SignOut { profile }).await;
    if answer == Some(Answer::SignedOut { on_server: false }) {
        let body = "Signed out here, but the server could not be told. \
                    Its token runs out by itself.";
        warn(shell, notice(shell, &name, Level::Warning, body.into())).await;
    }
}

/// A failure is told here, as the menu has closed by the time it is known.
async fn ask(shell: &Arc<Shell>, profile: &str, verb: &str, command: Command) -> Option<Answer> {
    match shell.keeper.command(command).await {
        Ok(answer) => Some(answer),
        Err(Failure { cause, next, .. }) => {
            let body = format!("Could not {verb}. {cause} {next}");
            warn(shell, notice(shell, profile, Level::Error, body)).await;
            None
        }
    }
}

/// The user just asked for something, so this is shown even with notifications turned off.
async fn warn(shell: &Arc<Shell>, notice: Notice) {
    let destination = notice.destination.clone();
    if notifications::show(shell, notice, Kind::News)
        .await
        .is_err()
    {
        shell.desktop.show(Some(destination));
    }
}

fn notice(shell: &Shell, profile: &str, level: Level, body: String) -> Notice {
    let view = shell.profile(profile);
    Notice {
        title: view.map_or_else(|| profile.into(), |view| title(&view.profile)),
        body,
        level,
        destination: Destination {
            profile: Some(profile.into()),
            page: Page::Session,
        },
    }
}

fn now() -> UnixMs {
    jiff::Timestamp::now().as_millisecond()
}
