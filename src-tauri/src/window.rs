//! The one window. It is made when asked for and destroyed on close, which frees the web process.

use std::sync::Arc;
use std::time::Duration;

use roomkey_protocol::internal::{Activity, Answer, Command, Destination, Snapshot, Theme};
use tauri::async_runtime::{block_on, spawn, spawn_blocking};
use tauri::webview::{NewWindowResponse, PermissionResponse};
use tauri::window::Color;
use tauri::{Emitter, Manager, Url, WebviewUrl, WebviewWindow, WebviewWindowBuilder, WindowEvent};
use tokio::sync::mpsc::UnboundedReceiver;

use crate::shell::Shell;
use crate::{PRODUCT, platform};

const LABEL: &str = "main";

/// The page's own backgrounds, shown until it has loaded.
const LIGHT: Color = Color(0xfb, 0xfb, 0xfc, 0xff);
const DARK: Color = Color(0x15, 0x16, 0x1a, 0xff);

/// Takes requests one at a time, so two at once make one window, and away from the event loop,
/// where making a window can deadlock on Windows.
pub async fn open_on_request(
    shell: Arc<Shell>,
    mut requests: UnboundedReceiver<Option<Destination>>,
) {
    while let Some(destination) = requests.recv().await {
        let opener = shell.clone();
        let opened = spawn_blocking(move || open(&opener, destination)).await;
        if let Err(problem) = opened.unwrap_or_else(|error| Err(cannot_open(error))) {
            tracing::error!("{problem}");
            let _ = spawn_blocking(move || platform::tell(&problem)).await;
            // Clicks made while the message was up would each show it again.
            while requests.try_recv().is_ok() {}
        }
    }
}

pub fn send_snapshot(shell: &Shell, snapshot: &Snapshot) {
    if find(shell).is_some() {
        let _ = shell.app.emit_to(LABEL, "snapshot", snapshot);
    }
}

/// The page colours itself; this is for the title bar.
pub fn set_theme(shell: &Shell, theme: Theme) {
    if let Some(window) = find(shell) {
        let _ = window.set_theme(forced(theme));
    }
}

pub fn close(shell: &Shell) {
    if let Some(window) = find(shell) {
        let _ = window.close();
    }
}

pub fn is_open(shell: &Shell) -> bool {
    find(shell).is_some()
}

fn find(shell: &Shell) -> Option<WebviewWindow> {
    shell.app.get_webview_window(LABEL)
}

fn open(shell: &Shell, destination: Option<Destination>) -> Result<(), String> {
    let Some(window) = find(shell) else {
        platform::check_webview().map_err(|failure| failure.to_string())?;
        shell.navigation.reset();
        return create(shell, destination).map_err(cannot_open);
    };
    if let Some(destination) = destination.and_then(|it| shell.navigation.hold(it)) {
        let _ = shell.app.emit_to(LABEL, "navigate", destination);
    }
    let _ = window.unminimize();
    platform::raise(window);
    Ok(())
}

fn create(shell: &Shell, destination: Option<Destination>) -> tauri::Result<()> {
    let title = match shell.demo {
        Some(_) => format!("{PRODUCT} demo"),
        None => PRODUCT.into(),
    };
    let snapshot = shell.snapshot();
    let theme = snapshot.settings.theme;
    // The page draws from this at once, and asks afterwards what has changed since.
    let opening = serde_json::json!({
        "snapshot": *snapshot,
        "shell": shell.info(destination),
        "activity": block_on(activity(shell, &snapshot)),
    });
    let window = WebviewWindowBuilder::new(&shell.app, LABEL, WebviewUrl::default())
        .title(title)
        .initialization_script(format!("window.roomkeyOpening = {opening};"))
        .inner_size(920.0, 660.0)
        // Half of a 1280-pixel screen, less a tiling desktop's gaps.
        .min_inner_size(600.0, 480.0)
        .prevent_overflow()
        .center()
        .theme(forced(theme))
        // The system's theme can be asked only of a window, so it stays hidden until it is coloured.
        .visible(false)
        .data_directory(shell.home.state_folder().join("webview"))
        .general_autofill_enabled(false)
        .browser_accelerator_keys(false)
        .on_navigation(is_own_page)
        .on_new_window(|_, _| NewWindowResponse::Deny)
        .on_download(|_, _| false)
        .on_permission_request(|_, _| PermissionResponse::Deny)
        .build()?;
    window.on_window_event(|event| {
        if matches!(event, WindowEvent::Destroyed) {
            spawn(async {
                // The web engine frees its part a little after the window has gone.
                tokio::time::sleep(Duration::from_secs(1)).await;
                platform::give_back_memory();
            });
        }
    });
    shell.app.run_on_main_thread(move || {
        let dark = match theme {
            Theme::System => {
                platform::has_dark_widgets() || matches!(window.theme(), Ok(tauri::Theme::Dark))
            }
            chosen => chosen == Theme::Dark,
        };
        let _ = window.set_background_color(Some(if dark { DARK } else { LIGHT }));
        let _ = window.show();
        let _ = window.set_focus();
    })
}

/// That of the default profile. A keeper that is busy must not hold the window up.
async fn activity(shell: &Shell, snapshot: &Snapshot) -> Option<Vec<Activity>> {
    let profile = Some(snapshot.default_profile.clone()?);
    let asked = shell.keeper.command(Command::Activity { profile });
    match tokio::time::timeout(Duration::from_millis(20), asked).await {
        Ok(Ok(Answer::Activity(lines))) => Some(lines),
        _ => None,
    }
}

fn is_own_page(url: &Url) -> bool {
    let own = if cfg!(windows) {
        ("http", Some("tauri.localhost"), None)
    } else {
        ("tauri", Some("localhost"), None)
    };
    (url.scheme(), url.host_str(), url.port()) == own
}

fn forced(theme: Theme) -> Option<tauri::Theme> {
    match theme {
        Theme::System => None,
        Theme::Light => Some(tauri::Theme::Light),
        Theme::Dark => Some(tauri::Theme::Dark),
    }
}

fn cannot_open(error: tauri::Error) -> String {
    format!(
        "The window could not be opened: {error}. \
         Your sessions carry on, and the tray menu and the `roomkey` command still work."
    )
}
