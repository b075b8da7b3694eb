//! The clipboard. Secrets are marked so that history and cloud sync pass them over.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use roomkey_protocol::{Code, Failure, Secret};

use crate::platform;

/// Made at the first copy and then kept: on Linux it serves the copied text, and on Windows two
/// at once can deadlock.
type Connection = Mutex<Option<arboard::Clipboard>>;

#[derive(Default)]
pub struct Clipboard {
    connection: Arc<Connection>,
    clearings: Mutex<Vec<JoinHandle<()>>>,
}

impl Clipboard {
    pub fn copy_secret(&self, secret: &Secret) -> Result<(), Failure> {
        with(&self.connection, |clipboard| {
            platform::conceal(clipboard.set()).text(secret.expose())
        })
    }

    pub fn copy_text(&self, text: &str) -> Result<(), Failure> {
        with(&self.connection, |clipboard| clipboard.set_text(text))
    }

    /// Returns at once: reading waits for whichever program owns the clipboard by now.
    pub fn clear_if_it_holds(&self, secret: &Secret) {
        let (connection, secret) = (self.connection.clone(), secret.clone());
        let mut clearings = lock(&self.clearings);
        clearings.retain(|clearing| !clearing.is_finished());
        clearings.push(std::thread::spawn(move || {
            let _ = with(&connection, |clipboard| {
                match clipboard.get_text().map(Secret::new) {
                    Ok(text) if text == secret => clipboard.clear(),
                    _ => Ok(()),
                }
            });
        }));
    }

    /// On Windows and macOS a copy outlives the app, so the last clearing must not be cut short.
    pub fn finish_clearing(&self) {
        for clearing in lock(&self.clearings).drain(..) {
            let _ = clearing.join();
        }
    }
}

fn with(
    connection: &Connection,
    work: impl FnOnce(&mut arboard::Clipboard) -> Result<(), arboard::Error>,
) -> Result<(), Failure> {
    match &mut *lock(connection) {
        Some(clipboard) => work(clipboard),
        empty => arboard::Clipboard::new().and_then(|new| work(empty.insert(new))),
    }
    .map_err(failure)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(error: arboard::Error) -> Failure {
    tracing::warn!("the clipboard failed: {error}");
    let cause = match error {
        arboard::Error::ClipboardOccupied => "Another program is holding the clipboard.",
        _ => "The clipboard is not available.",
    };
    Failure::new(
        Code::Clipboard,
        cause,
        "Try again, or run `roomkey token` in a terminal.",
    )
}
