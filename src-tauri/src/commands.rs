//! The two commands the page can call. Both are async: on Windows a synchronous command that
//! touches a window can deadlock.

use std::ffi::OsStr;
use std::sync::Arc;

use roomkey_keeper::Notice;
use roomkey_protocol::{
    Answer, Code, Command, Destination, ExtensionCommand, ExtensionInfo, Failure, Inquiry,
    InquiryAnswer, Level, Page, ShellInfo, ShellRequest, Site,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tauri::State;

use crate::notifications::{self, Kind};
use crate::shell::Shell;
use crate::{actions, autostart, window};

#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub enum ForKeeper {
    Command(Command),
    Extension(ExtensionCommand),
    Inquiry(Inquiry),
}

/// By its tag, so that an error says what is wrong with it.
impl TryFrom<Value> for ForKeeper {
    type Error = serde_json::Error;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        if value.get("extension").is_some() {
            serde_json::from_value(value).map(Self::Extension)
        } else if value.get("inquiry").is_some() {
            serde_json::from_value(value).map(Self::Inquiry)
        } else {
            serde_json::from_value(value).map(Self::Command)
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum FromKeeper {
    Answer(Answer),
    Extension(ExtensionInfo),
    Inquiry(InquiryAnswer),
}

#[tauri::command]
pub async fn keeper(
    shell: State<'_, Arc<Shell>>,
    command: ForKeeper,
) -> Result<FromKeeper, Failure> {
    match command {
        ForKeeper::Command(command) => shell.keeper.command(command).await.map(FromKeeper::Answer),
        ForKeeper::Inquiry(inquiry) => shell.keeper.inquire(inquiry).await.map(FromKeeper::Inquiry),
        ForKeeper::Extension(ExtensionCommand::Install) if shell.demo.is_some() => {
            Err(not_in_demo(Code::Storage))
        }
        ForKeeper::Extension(command) => {
            (shell.keeper.extension(command).await).map(FromKeeper::Extension)
        }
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
        ShellRequest::Info => destination = shell.page.loaded(),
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
