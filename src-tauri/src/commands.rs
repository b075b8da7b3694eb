//! The two commands the page can call. Both are async: on Windows a synchronous command that
//! touches a window can deadlock.

use std::ffi::OsStr;
use std::sync::Arc;

use roomkey_keeper::Notice;
use roomkey_protocol::internal::{
    Answer, Code, Command, Destination, Failure, Level, Page, ShellInfo, ShellRequest, Site,
};
use tauri::State;

use crate::notifications::{self, Kind};
use crate::shell::Shell;
use crate::{actions, autostart, window};

#[tauri::command]
pub async fn keeper(shell: State<'_, Arc<Shell>>, command: Command) -> Result<Answer, Failure> {
    match command {
        Command::InstallExtension if shell.demo.is_some() => Err(not_in_demo(Code::Storage)),
        command => actions::for_window(&shell, command).await,
    }
}

fn not_in_demo(code: Code) -> Failure {
    Failure::new(
        code,
        "The demo changes nothing on this computer.",
        "Start Roomkey without --demo to turn this on.",
    )
}

#[tauri::command]
pub async fn shell(
    shell: State<'_, Arc<Shell>>,
    request: ShellRequest,
) -> Result<ShellInfo, Failure> {
    let mut destination = None;
    match request {
        ShellRequest::Info => destination = shell.navigation.loaded(),
        ShellRequest::SetAutostart { .. } if shell.demo.is_some() => {
            return Err(not_in_demo(Code::Autostart));
        }
        ShellRequest::SetAutostart { on } => autostart::set(on)?,
        ShellRequest::TestNotification => {
            notifications::show(&shell, test_notice(), Kind::News).await?;
        }
        ShellRequest::OpenSite { profile, site } => open(address(&shell, &profile, site)?)?,
        ShellRequest::OpenLogFolder => open(shell.home.log_folder())?,
        ShellRequest::CopyText { text } => shell.desktop.clipboard.copy_text(&text)?,
        ShellRequest::SetDemoOutage { on } => actions::set_demo_outage(&shell, on),
        ShellRequest::CloseWindow => window::close(&shell),
        ShellRequest::Quit => shell.keeper.stop(),
    }
    Ok(shell.info(destination))
}

fn test_notice() -> Notice {
    Notice {
        title: "Notifications work".into(),
        body: "This is how Roomkey tells you that a session needs you.".into(),
        level: Level::Info,
        destination: Destination {
            profile: None,
            page: Page::Settings,
        },
    }
}

/// The page names a profile, never an address, so it cannot have anything else opened.
fn address(shell: &Shell, name: &str, site: Site) -> Result<String, Failure> {
    let is_web = |url: &String| url.starts_with("https://") || url.starts_with("http://");
    let url = shell.profile(name).map(|view| view.profile.url);
    let url = url.filter(is_web).ok_or_else(|| {
        Failure::new(
            Code::UnknownProfile,
            "That profile has no web address.",
            "Sign in to it first.",
        )
    })?;
    Ok(match site {
        Site::ControlRoom => format!("{url}/"),
        Site::Swagger => format!("{url}/swagger/"),
    })
}

fn open(target: impl AsRef<OsStr>) -> Result<(), Failure> {
    open::that_detached(&target).map_err(|error| {
        Failure::new(
            Code::NoDesktop,
            format!("No program could be started to open it: {error}."),
            format!("Open {} yourself.", target.as_ref().display()),
        )
    })
}
