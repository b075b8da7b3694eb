//! What the keeper needs of a desktop. The tray app provides it; the agent has none.

use roomkey_protocol::{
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
        Err(Failure::new(
            Code::NoDesktop,
            "This desktop cannot show a sign-in page.",
            "Sign in with an API key, a password or a pasted token.",
        ))
    }
}

/// Control Room's own page, in a window. The first three may block, and give None once the user
/// has closed it.
pub trait SignInPage: Send + Sync {
    fn look(&self) -> Result<Option<PageSight>, Failure>;
    /// Keeps the page from sending anything. No token is seen while a request of its own that may
    /// replace it is on its way.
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
