//! WebView2, which takes a proxy and the Windows account as arguments, and trusts Windows' roots.

use std::io;
use std::process::{Child, Command};

use roomkey_protocol::internal::{Failure, PageRequest, Proxy};
use tauri::{AppHandle, WebviewWindow, WebviewWindowBuilder, Wry};

pub use std::env::current_exe as this_program;

use super::messages::cannot_follow;

type Builder<'a> = WebviewWindowBuilder<'a, Wry, AppHandle>;

pub fn check(request: &PageRequest) -> Result<(), Failure> {
    match request.certificate {
        Some(_) => Err(cannot_follow("CA file or pinned certificate")),
        None => Ok(()),
    }
}

pub fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

/// The engine's processes end with the one that started them.
pub fn kill(child: &mut Child) {
    let _ = child.kill();
}

/// Sets WebView2's browser arguments. They replace the library's defaults, which would also turn
/// SmartScreen off.
pub fn configure<'a>(builder: Builder<'a>, request: &PageRequest) -> Builder<'a> {
    let mut arguments = String::from("--disable-features=msWebOOUI,msPdfOOUI");
    match &request.route.connection.proxy {
        Proxy::System | Proxy::Approved { .. } => {}
        Proxy::None => arguments += " --no-proxy-server",
        Proxy::Manual { url, .. } => {
            arguments += &format!(" --proxy-server={}", url.replace(char::is_whitespace, ""));
        }
    }
    if request.windows_account {
        arguments += " --enable-features=msSingleSignOnOSForPrimaryAccountIsShared";
    }
    // A private window is not given the Windows account. Its folder is deleted all the same.
    builder
        .additional_browser_args(&arguments)
        .incognito(!request.windows_account)
}

pub fn prepare(_: &WebviewWindow, _: &PageRequest, _: fn(Failure)) -> tauri::Result<()> {
    Ok(())
}
