//! Starts what keeps the tray, the window and notifications in step with the keeper.

use std::sync::Arc;
use std::time::Duration;

use tauri::async_runtime::spawn;

use crate::desktop::Requests;
use crate::shell::Shell;
use crate::{actions, notifications, platform, shortcut, tray, window};

/// Called on the main thread, once the event loop runs.
pub fn start(shell: &Arc<Shell>, requests: Requests) {
    tray::create(shell);
    platform::watch_desktop(shell);
    spawn(window::open_on_request(shell.clone(), requests.windows));
    spawn(notifications::deliver(shell.clone(), requests.notices));
    spawn(actions::follow_clicks(shell.clone(), requests.clicks));
    spawn(actions::tell_of_copies(shell.clone(), requests.copies));
    spawn(follow_snapshots(shell.clone()));

    // However the keeper is stopped (Quit, `roomkey quit`, a signal), the app ends after it.
    let shell = shell.clone();
    std::thread::spawn(move || {
        shell.keeper.wait();
        if shell.demo.is_some() {
            // The web engine writes as its page ends, which must be before the demo's folder goes.
            window::close(&shell);
            std::thread::sleep(Duration::from_secs(1));
        }
        shell.app.exit(0);
    });
}

async fn follow_snapshots(shell: Arc<Shell>) {
    let mut snapshots = shell.keeper.snapshots();
    let mut theme = snapshots.borrow().settings.theme;
    loop {
        let snapshot = snapshots.borrow_and_update().clone();
        redraw(&shell);
        window::send_snapshot(&shell, &snapshot);
        if snapshot.settings.theme != theme {
            theme = snapshot.settings.theme;
            window::set_theme(&shell, theme);
        }
        tokio::select! {
            changed = snapshots.changed() => if changed.is_err() { return },
            () = shell.demo_changed.notified() => {}
        }
    }
}

/// Brings tray and shortcut up to date. Both belong to the main thread.
fn redraw(shell: &Arc<Shell>) {
    let drawn = shell.clone();
    let _ = shell.app.run_on_main_thread(move || {
        tray::update(&drawn);
        shortcut::follow_setting(&drawn);
    });
}
