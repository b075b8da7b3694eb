//! WKWebView, which follows the system's proxy and roots and nothing else.

use std::io;
use std::process::{Child, Command};

use roomkey_protocol::internal::{Failure, PageRequest, Proxy};
use tauri::{AppHandle, WebviewWindow, WebviewWindowBuilder, Wry};

pub use std::env::current_exe as this_program;

use super::messages::cannot_follow;

type Builder<'a> = WebviewWindowBuilder<'a, Wry, AppHandle>;

pub fn check(request: &PageRequest) -> Result<(), Failure> {
    match (&request.certificate, &request.route.connection.proxy) {
        (Some(_), _) => Err(cannot_follow("CA file or pinned certificate")),
        (None, proxy) if proxy.follows_system() => Ok(()),
        // The system's proxy is not used for 127.0.0.1 anyway.
        (None, Proxy::None) if request.route.url.starts_with("http://127.0.0.1:") => Ok(()),
        (None, _) => Err(cannot_follow("proxy setting")),
    }
}

pub fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

/// The engine's processes end with the one that started them.
pub fn kill(child: &mut Child) {
    let _ = child.kill();
}

pub fn configure<'a>(builder: Builder<'a>, _: &PageRequest) -> Builder<'a> {
    builder
}

pub fn prepare(_: &WebviewWindow, _: &PageRequest, _: fn(Failure)) -> tauri::Result<()> {
    Ok(())
}
