//! What the keeper needs of a desktop. The tray app provides it; the agent has none.

use roomkey_protocol::internal::{
    Answer, Code, CopyWhat, Destination, Failure, Finding, Level, PageRequest, PageSight, Secret,
};

/// `copy`, `findings` and `open_sign_in_page` are called on threads that may block. The others must return at once.
pub trait Desktop: Send + Sync {
    fn notify(&self, notice: Notice);
    /// Puts `text` on the clipboard, marked to stay out of its history.
    fn copy(&self, text: &Secret) -> Result<(), Failure>;
    /// Empties the clipboard if it still holds `text`.
    fn clear_clipboard(&self, text: &Secret);
    fn open_window(&self);
    /// The desktop's part of `doctor`.
    fn findings(&self) -> Vec<Finding>;

    /// Shows how a copy ended, for a command that runs with no terminal.
    fn tell_of_copy(&self, _profile: Option<String>, _: CopyWhat, _: Result<Answer, Failure>) {}

    fn open_sign_in_page(&self, _: &PageRequest) -> Result<Box<dyn SignInPage>, Failure> {
        Err(no_sign_in_page())
    }
}

pub fn no_sign_in_page() -> Failure {
    Failure::new(
        Code::NoDesktop,
        "This desktop cannot show a sign-in page.",
        "Sign in with an API key, a password or a pasted token.",
    )
}

/// Control Room's own page, in a window. `look`, `hold` and `release` may block, and give None once
/// the user has closed the window.
pub trait SignInPage: Send + Sync {
    fn look(&self) -> Result<Option<PageSight>, Failure>;
    /// Keeps the page from sending anything. Reports no token while the page has a request under
    /// way that may replace the token.
    fn hold(&self) -> Result<Option<PageSight>, Failure>;
    fn release(&self) -> Result<Option<PageSight>, Failure>;
    /// None of the page's scripts runs after this.
    fn destroy(&self);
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
