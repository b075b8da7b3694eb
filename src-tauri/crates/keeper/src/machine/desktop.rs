//! What the keeper needs of a desktop. The tray app provides it; the agent has none.

use roomkey_protocol::{Destination, Failure, Finding, Level, Secret};

/// `copy` and `findings` are called on threads that may block. The others must return at once.
pub trait Desktop: Send + Sync {
    fn notify(&self, notice: Notice);
    /// Puts `text` on the clipboard, marked to stay out of its history.
    fn copy(&self, text: &Secret) -> Result<(), Failure>;
    /// Empties the clipboard if it still holds `text`.
    fn clear_clipboard(&self, text: &Secret);
    fn open_window(&self);
    /// The desktop's part of `doctor`.
    fn findings(&self) -> Vec<Finding>;
}

/// A notification. It holds no secret and no text from a server.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    pub title: String,
    pub body: String,
    pub level: Level,
    /// Where a click leads.
    pub destination: Destination,
}
