//! The clipboard. Secrets are marked so that history and cloud sync pass them over.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use roomkey_protocol::internal::{Code, Failure, Secret};

use crate::platform;

/// The pause after clearing the clipboard. GNOME keeps a copy of its own, and puts it back if it
/// has not seen the clearing by the time the app exits.
const SETTLING: Duration = Duration::from_millis(150);
const MOST_CLEARINGS: u32 = 3;
/// A program that owns the clipboard and is frozen never answers a read.
const LONGEST_EXIT: Duration = Duration::from_secs(2);

type Outcome<T> = Result<T, arboard::Error>;

#[derive(Default)]
struct Connection {
    /// Made at first use and then kept: on Linux it serves the copied text, and on Windows two at
    /// once can deadlock.
    open: Option<arboard::Clipboard>,
    copies: u64,
}

#[derive(Default)]
pub struct Clipboard {
    connection: Arc<Mutex<Connection>>,
    clearings: Mutex<Vec<JoinHandle<()>>>,
}

impl Clipboard {
    pub fn copy_secret(&self, secret: &Secret) -> Result<(), Failure> {
        self.copy(|clipboard| platform::conceal(clipboard.set()).text(secret.expose()))
    }

    pub fn copy_text(&self, text: &str) -> Result<(), Failure> {
        self.copy(|clipboard| clipboard.set_text(text))
    }

    fn copy(&self, set: impl Fn(&mut arboard::Clipboard) -> Outcome<()>) -> Result<(), Failure> {
        let mut connection = lock(&self.connection);
        connection.with(set).map_err(failure)?;
        connection.copies += 1;
        Ok(())
    }

    /// It neither reads nor changes what the user has copied.
    pub fn check(&self) -> Result<String, Failure> {
        lock(&self.connection).with(|_| Ok(())).map_err(failure)?;
        Ok("Roomkey can reach it.".into())
    }

    /// Returns at once: reading waits for whichever program owns the clipboard by now.
    pub fn clear_if_it_holds(&self, secret: &Secret) {
        let (connection, secret) = (self.connection.clone(), secret.clone());
        let mut clearings = lock(&self.clearings);
        clearings.retain(|clearing| !clearing.is_finished());
        clearings.push(std::thread::spawn(move || clear(&connection, &secret)));
    }

    /// A copy can outlive the app, so the last clearing must not be cut short.
    pub fn finish_clearing(&self) {
        let began = Instant::now();
        let is_done = || lock(&self.clearings).iter().all(JoinHandle::is_finished);
        while !is_done() && began.elapsed() < LONGEST_EXIT {
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Connection {
    /// A connection does not outlive its X server, so after an error a new one is tried.
    fn with<T>(&mut self, work: impl Fn(&mut arboard::Clipboard) -> Outcome<T>) -> Outcome<T> {
        match self.open.as_mut().map(&work) {
            None | Some(Err(arboard::Error::Unknown { .. })) => {
                self.open = None;
                work(self.open.insert(arboard::Clipboard::new()?))
            }
            Some(outcome) => outcome,
        }
    }
}

/// Clears the clipboard if it holds `secret`, and repeats that until a read shows the secret is
/// gone, at most `MOST_CLEARINGS` times.
fn clear(connection: &Mutex<Connection>, secret: &Secret) {
    for _ in 0..MOST_CLEARINGS {
        let copies = lock(connection).copies;
        // On Linux a read can hang, and must not hold up the next copy.
        let text = match cfg!(target_os = "linux") {
            true => arboard::Clipboard::new().and_then(|mut reader| reader.get_text()),
            false => lock(connection).with(arboard::Clipboard::get_text),
        };
        if !text.map(Secret::new).is_ok_and(|text| text == *secret) {
            return;
        }
        let mut connection = lock(connection);
        if connection.copies == copies {
            let _ = connection.with(arboard::Clipboard::clear);
        }
        drop(connection);
        std::thread::sleep(SETTLING);
    }
    tracing::warn!("the clipboard kept a token that Roomkey cleared");
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(error: arboard::Error) -> Failure {
    tracing::warn!("the clipboard failed: {error}");
    let retry = "Try again, or run `roomkey token` in a terminal.";
    let has = |variable| std::env::var_os(variable).is_some_and(|it| !it.is_empty());
    let (cause, next) = match error {
        arboard::Error::ClipboardOccupied => ("Another program is holding the clipboard.", retry),
        _ if has("WAYLAND_DISPLAY") && !has("DISPLAY") => (
            "The clipboard is not available: this desktop lets Roomkey copy only through Xwayland, which is off.",
            "Turn Xwayland on, or run `roomkey token` in a terminal.",
        ),
        _ => ("The clipboard is not available.", retry),
    };
    Failure::new(Code::Clipboard, cause, next)
}
