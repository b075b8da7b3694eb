//! What the shell does differently on Linux.

mod notifications;
mod services;
mod shortcut;
mod tray_host;

use std::io::IsTerminal;

use arboard::SetExtLinux;
use gtk::prelude::*;
use roomkey_protocol::internal::{Code, Failure, Home};

pub use notifications::{adapt_notification, wait_for_click};
pub use services::check_notifications;
pub use shortcut::ask_for_shortcut;
pub use tray_host::check_tray;

/// Must run before any thread starts.
#[expect(unsafe_code)]
pub fn prepare_process() -> Result<(), Failure> {
    // With some graphics drivers this renderer leaves the window blank.
    const RENDERER: &str = "WEBKIT_DISABLE_DMABUF_RENDERER";
    if std::env::var_os(RENDERER).is_none() {
        // SAFETY: there is no other thread yet that could be reading the environment.
        unsafe { std::env::set_var(RENDERER, "1") };
    }
    // Left to Tauri, a missing display is a panic.
    gtk::init().map_err(|_| {
        Failure::new(
            Code::NoDesktop,
            "The tray app cannot open a display.",
            "Start it from a desktop session, or run `roomkey agent`, which needs none.",
        )
    })
}

pub fn prepare_app(_: &mut tauri::App, _: &Home) {}

pub fn yield_foreground() {}

pub fn tell(text: &str) {
    eprintln!("{text}");
    // Started from a menu, the app would otherwise seem to do nothing.
    if !std::io::stderr().is_terminal() {
        let _ = notify_rust::Notification::new()
            .summary(crate::PRODUCT)
            .body(&escape_markup(text))
            .show();
    }
}

pub fn check_webview() -> Result<String, Failure> {
    let version = tauri::webview_version().unwrap_or_default();
    Ok(format!("WebKitGTK {version} is installed."))
}

/// Keeps the snapshot's conditions true to what is on the bus. Call it on the main thread.
pub fn watch_desktop(shell: &std::sync::Arc<crate::shell::Shell>) {
    tray_host::watch(shell);
    services::watch_notifications(shell);
}

/// A request that came over D-Bus or the socket has no input event to vouch for it, and desktops
/// then only mark the window as wanting attention.
pub fn raise(window: tauri::WebviewWindow) {
    let _ = window.clone().run_on_main_thread(move || {
        let Ok(window) = window.gtk_window() else {
            return;
        };
        match window.window().and_downcast::<gdkx11::X11Window>() {
            Some(own) => window.present_with_time(gdkx11::x11_get_server_time(&own)),
            None if window.is_active() => {}
            // Wayland puts a window in front when it appears.
            None => {
                window.hide();
                window.show();
            }
        }
    });
}

/// Always false: on Linux the panel draws the menu, and follows changes to it while it is open.
pub fn is_menu_open() -> bool {
    false
}

/// Desktops such as Xfce are dark by their GTK theme alone, which the page follows and Tauri does
/// not see. Call it on the main thread.
pub fn has_dark_widgets() -> bool {
    let name = gtk::Settings::default().and_then(|settings| settings.gtk_theme_name());
    name.is_some_and(|name| name.to_lowercase().ends_with("-dark"))
}

pub fn conceal(copy: arboard::Set<'_>) -> arboard::Set<'_> {
    copy.exclude_from_history()
}

/// Panels put the icon's title above its tooltip, and read the tooltip as markup.
pub fn tooltip_text(text: &str) -> String {
    escape_markup(text.split_once('\n').map_or(text, |(_title, rest)| rest))
}

fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// One word of a desktop entry's `Exec`. A backslash is read twice there: once as the escape of
/// a string value, and once as that of a quoted argument.
pub fn autostart_program(path: &str) -> Option<String> {
    // This is how the kernel names a running program that an upgrade has replaced.
    let path = path.strip_suffix(" (deleted)").unwrap_or(path);
    let mut quoted = String::from('"');
    for c in path.chars() {
        match c {
            '"' | '`' | '$' => quoted.extend(['\\', '\\', c]),
            '\\' => quoted.push_str(r"\\\\"),
            '%' => quoted.push_str("%%"),
            _ if c.is_control() => return None,
            _ => quoted.push(c),
        }
    }
    Some(quoted + "\"")
}

/// glibc keeps freed memory for the next window, which may be days away.
#[cfg_attr(target_env = "gnu", expect(unsafe_code))]
pub fn give_back_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it takes the allocator's own locks, and touches only memory that is already free.
    unsafe {
        libc::malloc_trim(0);
    }
}
