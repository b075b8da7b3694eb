//! Shows notifications, and passes on a click on one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use notify_rust::{Notification, NotificationResponse};
use roomkey_keeper::Notice;
use roomkey_protocol::internal::{Code, Failure};
use roomkey_protocol::words::printable;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::sync::oneshot;

use crate::shell::Shell;
use crate::{PRODUCT, platform};

/// Each notification has a thread, which waits for a click until the notification goes.
static THREADS: AtomicUsize = AtomicUsize::new(0);
/// Beyond this many threads, a notification is shown without waiting for a click on it.
const MOST_WAITING: usize = 12;
/// With this many threads, the notification service is taken to have stopped answering.
const MOST_THREADS: usize = 2 * MOST_WAITING;

const PATIENCE: Duration = Duration::from_secs(15);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A click on it opens the window.
    News,
    /// Confirms what the user just did, and is of no use later.
    Receipt,
}

pub async fn deliver(shell: Arc<Shell>, mut notices: UnboundedReceiver<Notice>) {
    while let Some(notice) = notices.recv().await {
        let _ = show(&shell, notice, Kind::News).await;
    }
}

/// A failure also becomes a condition in the window and the menu, until one gets through.
pub async fn show(shell: &Arc<Shell>, notice: Notice, kind: Kind) -> Result<(), Failure> {
    let result = match tokio::time::timeout(PATIENCE, send(shell, notice, kind)).await {
        Ok(Ok(result)) => result,
        _ => Err(failure("the system did not answer")),
    };
    match &result {
        Ok(()) => shell.keeper.withdraw(Code::Notifications),
        Err(failure) => shell.keeper.report(failure.clone()),
    }
    result
}

/// The library blocks, and must not do so on a thread of the async runtime.
fn send(shell: &Arc<Shell>, notice: Notice, kind: Kind) -> oneshot::Receiver<Result<(), Failure>> {
    let (shown, result) = oneshot::channel();
    let running = THREADS.load(Ordering::Relaxed);
    if running >= MOST_THREADS {
        return result;
    }
    THREADS.fetch_add(1, Ordering::Relaxed);
    let shell = shell.clone();
    std::thread::spawn(move || {
        let wait = kind == Kind::News && running < MOST_WAITING;
        match compose(&shell, &notice, kind).and_then(|notification| {
            notification.show().map_err(|error| {
                tracing::warn!("a notification was not shown: {error}");
                failure("the system refused it")
            })
        }) {
            Ok(handle) => {
                let _ = shown.send(Ok(()));
                if wait {
                    platform::wait_for_click(handle, |response: &NotificationResponse| {
                        if !matches!(response, NotificationResponse::Closed(_)) {
                            shell.desktop.note_click(notice.destination);
                        }
                    });
                }
            }
            Err(failure) => drop(shown.send(Err(failure))),
        }
        THREADS.fetch_sub(1, Ordering::Relaxed);
    });
    result
}

fn compose(shell: &Shell, notice: &Notice, kind: Kind) -> Result<Notification, Failure> {
    let demo = if shell.demo.is_some() { " (demo)" } else { "" };
    // Backticks mark a command for the window and the terminal.
    let line = |line| printable(line).replace('`', "\"");
    let lines: Vec<String> = notice.body.lines().map(line).collect();
    let mut notification = Notification::new();
    notification
        .appname(PRODUCT)
        .summary(&format!("{}{demo}", printable(&notice.title)))
        .body(&lines.join("\n"));
    platform::adapt_notification(&mut notification, kind, shell)?;
    Ok(notification)
}

fn failure(why: &str) -> Failure {
    Failure::new(
        Code::Notifications,
        format!("A notification could not be shown: {why}."),
        "Check the system's notification settings. The tray icon still shows every problem.",
    )
}

/// Notification services read an icon from a file, which a portable copy does not come with.
#[cfg(not(target_os = "macos"))]
pub fn icon_file(home: &roomkey_protocol::internal::Home) -> Option<std::path::PathBuf> {
    // Some services draw it at its full size, where a larger one crowds the words out.
    const ICON: &[u8] = include_bytes!("../../icons/app/64x64.png");
    let file = home.state_folder().join("icon.png");
    if std::fs::read(&file).ok().as_deref() != Some(ICON) {
        std::fs::write(&file, ICON).ok()?;
    }
    Some(file)
}
