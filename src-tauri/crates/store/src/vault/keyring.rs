//! What the vault needs of a keyring, and the ways one can let it down.

use roomkey_protocol::internal::{Code, Failure};

/// The OS's keyring, or a test's. Every call may block for as long as it likes.
pub trait Keyring: Send + 'static {
    /// `None` only when the keyring says there is no such entry.
    fn read(&mut self, account: &str) -> Result<Option<Vec<u8>>, Trouble>;
    fn write(&mut self, account: &str, value: &[u8]) -> Result<(), Trouble>;
    /// Deleting what is not there is no error.
    fn delete(&mut self, account: &str) -> Result<(), Trouble>;
    /// Whether a keyring that was [`Trouble::Locked`] has since been unlocked. Must not prompt.
    fn was_unlocked(&mut self) -> bool;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    Absent,
    Locked,
    Denied,
    NotAnswering,
    /// One value is more than the keyring takes; others are still saved.
    TooLarge,
    Faulty,
}

/// What is missing, when the keyring is [`Trouble::Absent`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Absence {
    #[default]
    Service,
    Bus,
    Collection,
}

impl Trouble {
    /// Whether trying again could put a prompt in front of the user.
    pub(super) fn prompts(self) -> bool {
        matches!(self, Self::Locked | Self::Denied)
    }

    pub(super) fn failure(self, absence: Absence) -> Failure {
        let (what, next) = match self {
            Self::Absent if cfg!(windows) => (
                "This Windows logon has no Credential Manager, as is usual over SSH and WinRM",
                "To keep them, start Roomkey from the desktop.",
            ),
            Self::Absent if cfg!(target_os = "macos") => (
                "No keychain was found",
                "To keep them, create a login keychain in Keychain Access.",
            ),
            Self::Absent if absence == Absence::Bus => (
                "No keyring was found, since Roomkey was started with no session bus, as by cron or over SSH",
                "To use your desktop's keyring, run `roomkey quit` there, and start Roomkey there again.",
            ),
            Self::Absent if absence == Absence::Collection => (
                "No keyring was found in the keyring service that is running",
                "Create a default wallet or keyring in it, or open your KeePassXC database; Roomkey will notice.",
            ),
            Self::Absent => (
                "No keyring was found",
                "To keep them, start GNOME Keyring, KWallet or KeePassXC; Roomkey will notice.",
            ),
            Self::Locked => ("The keyring is locked", "Unlock it, then try again."),
            Self::Denied => (
                "The keyring denied Roomkey access",
                "Try again, and allow access when asked.",
            ),
            Self::NotAnswering => (
                "The keyring is not answering",
                "Look for an unlock prompt, which may be behind another window.",
            ),
            Self::TooLarge => (
                "A secret is too large for the keyring",
                "Sign in again after a restart.",
            ),
            Self::Faulty => (
                "The keyring reported an error",
                "Roomkey keeps trying; its log has the details.",
            ),
        };
        let cause = format!("{what}, so new secrets last only until Roomkey quits.");
        Failure::new(Code::Keyring, cause, next)
    }
}
