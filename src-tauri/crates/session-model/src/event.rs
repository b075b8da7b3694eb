//! What can happen to the laptop, its user and the server.

use roomkey_session::internal::{Millis, Want};

use crate::browser::Browsing;
use crate::network::{Obstruction, Outage};

/// An event that concerns one profile happens to the one that `World::choose` last named.
#[derive(Debug, Clone, Copy)]
pub enum Event {
    Ask(Want),
    /// The user signs in with the right key.
    SignIn,
    /// The user signs in with a wrong key that they have not tried before.
    Mistype,
    SignOut,
    Pause(bool),
    Sleep(Millis),
    SetClock(Millis),
    Restart {
        down: Millis,
        set_clock: Millis,
    },
    Outage(Outage, Millis),
    BrowserSignIn,
    RegenerateKey,
    /// An administrator enables the account again.
    Unlock,
}

/// More that can happen. Unlike [`Event`], this list may grow.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Incident {
    Obstruction(Obstruction, Millis),
    /// The next request gets a 503 that asks for this long a wait. The server is well all along.
    RetryAfter(Millis),
    /// No state file can be written for this long.
    DiskFull(Millis),
    /// A script signs in with the key before the current one.
    SendOldKey,
    MistypePassword,
    /// A copy that does not reach the clipboard.
    FailedCopy,
    SignInWithPassword {
        remember: bool,
    },
    /// The user pastes a token from a browser: their own, or a colleague's.
    Paste {
        colleague: bool,
    },
    /// Someone signs in on the sign-in page: the user, or a colleague.
    SignInOnPage {
        colleague: bool,
    },
    Browse(Browsing),
    /// A script asks for a token again and again.
    Poll {
        every: Millis,
        lasts: Millis,
    },
    /// `roomkey exec` of a program that runs for this long.
    Exec(Want, Millis),
    /// A call through the gateway or `roomkey api` that takes this long to be answered.
    Call(Millis),
    /// One such call after another.
    Calls {
        each: Millis,
        lasts: Millis,
    },
    /// A copy for which the clipboard takes this long to fail.
    SlowFailedCopy(Millis),
    /// While it is locked, a running keeper's writes wait in memory, and one that starts reads nothing.
    LockKeyring(bool),
    #[doc(hidden)]
    Guard(bool),
    /// A person allows changes for this long.
    #[doc(hidden)]
    LiftGuard(Millis),
    /// A person's copy, which is checked first.
    #[doc(hidden)]
    CheckedCopy,
}
