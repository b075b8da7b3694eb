//! What a session knows of its account, of its twins and of its own earlier sign-ins.

use crate::time::Millis;

/// With this many possible failures in a row, the last try is left to the user.
pub const STRIKE_LIMIT: u8 = 2;

/// How the account stands with the server.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Standing {
    /// The server said no to the saved secret.
    pub rejected: bool,
    /// Sign-ins since the last success that the server may have counted as failures.
    pub strikes: u8,
    pub multi_session: Option<bool>,
}

impl Standing {
    /// Whether the saved secret, read yet or not, is left to the user to send.
    pub fn withholds_secret(self) -> bool {
        self.rejected || self.strikes >= STRIKE_LIMIT
    }
}

/// What the other profiles of the same account are doing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Twins {
    /// The name of a twin whose sign-in is on its way, and may end this session.
    pub signing_in: Option<String>,
    /// The name of a twin that has a session, which a sign-in here may end.
    pub signed_in: Option<String>,
    /// A twin's session may be over, and the server is being asked.
    pub being_checked: bool,
}

/// What keeps automatic sign-ins from fighting over the account's session.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct SignInHistory {
    /// The last automatic sign-in that succeeded.
    pub last: Option<Millis>,
    /// The last of those that followed a displacement.
    pub last_retaken: Option<Millis>,
    /// The last token was ended by a twin's sign-in.
    pub lost_to_twin: bool,
}
