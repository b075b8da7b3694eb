//! The clipboard. Secrets are marked so that history and cloud sync pass them over.

use std::sync::{Arc, Mutex, PoisonError};

use roomkey_protocol::{Code, Failure, Secret};

use crate::platform;

/// One connection, made at the first copy and then kept: on Linux it serves the copied text, and
/// on Windows two at once can deadlock.
#[derive(Clone, Default)]
pub struct Clipboard(Arc<Mutex<Option<arboard::Clipboard>>>);

impl Clipboard {
    pub fn copy_secret(&self, secret: &Secret) -> Result<(), Failure> {
        self.with(|clipboard| platform::conceal(clipboard.set()).text(secret.expose()))
    }

    pub fn copy_text(&self, text: &str) -> Result<(), Failure> {
        self.with(|clipboard| clipboard.set_text(text))
    }

    /// Returns at once: reading waits for whichever program owns the clipboard by now.
    pub fn clear_if_it_holds(&self, secret: &Secret) {
        let (this, secret) = (self.clone(), secret.clone());
        std::thread::spawn(move || {
            this.with(|clipboard| match clipboard.get_text().map(Secret::new) {
                Ok(text) if text == secret => clipboard.clear(),
                _ => Ok(()),
            })
        });
    }

    fn with(
        &self,
        work: impl FnOnce(&mut arboard::Clipboard) -> Result<(), arboard::Error>,
    ) -> Result<(), Failure> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let clipboard = match &mut *slot {
            Some(clipboard) => clipboard,
            empty => empty.insert(arboard::Clipboard::new().map_err(failure)?),
        };
        work(clipboard).map_err(failure)
    }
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
