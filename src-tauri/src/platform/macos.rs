//! What the shell does differently on macOS.

use std::io::IsTerminal;
use std::sync::Arc;

use arboard::SetExtApple;
use notify_rust::{Notification, NotificationHandle, ResponseHandler};
use roomkey_protocol::internal::{Failure, Home};

use crate::notifications::Kind;
use crate::shell::Shell;

pub fn prepare_process() -> Result<(), Failure> {
    Ok(())
}

pub fn prepare_app(app: &mut tauri::App, _: &Home) {
    // A menu bar app has no Dock icon.
    app.set_activation_policy(tauri::ActivationPolicy::Accessory);

    // Notifications must come from an installed app. With none named, macOS asks the user for one.
    let bundled = std::env::current_exe()
        .is_ok_and(|program| program.to_string_lossy().contains(".app/Contents/MacOS/"));
    let sender = if bundled {
        app.config().identifier.as_str()
    } else {
        "com.apple.Terminal"
    };
    if let Err(error) = notify_rust::set_application(sender) {
        tracing::warn!("notifications have no sender: {error}");
    }
}

pub fn yield_foreground() {}

pub fn tell(text: &str) {
    eprintln!("{text}");
    // Started from the Finder, the app would otherwise seem to do nothing.
    if !std::io::stderr().is_terminal() {
        // The text goes in as an argument, so none of it is read as script.
        let script =
            "on run argv\ndisplay alert (item 1 of argv) message (item 2 of argv)\nend run";
        let _ = std::process::Command::new("/usr/bin/osascript")
            .args(["-e", script, crate::PRODUCT, text])
            .status();
    }
}

pub fn watch_desktop(_: &Arc<Shell>) {}

pub fn is_menu_open() -> bool {
    false
}

pub fn check_tray() -> Result<String, Failure> {
    Ok("The icon is in the menu bar, if there is room for it.".into())
}

pub fn check_notifications() -> Result<String, Failure> {
    Ok("macOS does not say whether they are allowed. Settings has a button to test them.".into())
}

pub fn raise(window: tauri::WebviewWindow) {
    let _ = window.set_focus();
}

pub fn check_webview() -> Result<String, Failure> {
    Ok("WebKit is part of macOS.".into())
}

/// Always None: on macOS a program registers a global shortcut itself, without asking the desktop.
pub fn ask_for_shortcut(_: &Arc<Shell>, _: &str, _: impl Fn() + Send + 'static) -> Option<()> {
    None
}

pub fn adapt_notification(_: &mut Notification, _: Kind, _: &Shell) -> Result<(), Failure> {
    Ok(())
}

/// The notification is sent only now, or when its handle is dropped.
pub fn wait_for_click(handle: NotificationHandle, on_response: impl ResponseHandler) {
    let _ = handle.wait_for_response(on_response);
}

pub fn conceal(copy: arboard::Set<'_>) -> arboard::Set<'_> {
    copy.exclude_from_history()
}

/// Always false: on macOS the window's theme already shows whether the desktop is dark.
pub fn has_dark_widgets() -> bool {
    false
}

pub fn tooltip_text(text: &str) -> String {
    text.into()
}

/// The path goes into a launch agent's XML unescaped, and must also name the file as it stands.
pub fn autostart_program(path: &str) -> Option<String> {
    (!path.contains(['&', '<'])).then(|| path.into())
}

/// WebKit runs in processes of its own, which end with the window.
pub fn give_back_memory() {}
