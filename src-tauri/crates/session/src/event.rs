//! What goes into the rules and what comes out.

use roomkey_protocol::internal::{AutoSignIn, Delivery, Failure, Reason, UnixMs, Wait};

use crate::time::{Life, Millis};

/// What the user has set, and whether there is a secret to sign in with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Policy {
    pub auto_sign_in: AutoSignIn,
    pub check_every: Option<Millis>,
    pub has_secret: bool,
}

/// Names one request, order, program or copy, until it has ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Ticket(u64);

impl Ticket {
    /// Moves on to a ticket that has not been given out before.
    pub(crate) fn issue(&mut self) -> Self {
        self.0 += 1;
        *self
    }
}

/// What a caller asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Want {
    /// A quarter of the token's lifetime, or less if that would pass three quarters of it while
    /// promises to others are open.
    Token,
    /// This long and no less, even if that means waiting.
    AtLeast(Millis),
    /// A token with half its lifetime left, which is then promised up to the deadline. This
    /// replaces the promise to the last copy.
    Copy,
    /// One request of the gateway or `roomkey api`. It gets no promise; the refresh waits for it instead.
    Call,
    /// A new token now, whatever was promised and whatever `Retry-After` said.
    Refresh,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Promise {
    pub good_until: UnixMs,
    pub expires_at: UnixMs,
}

/// What a sign-in by the user sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    Saved,
    /// Another secret for the same account; a failure brings that account nearer a lock-out.
    Typed,
    /// A pasted token, or a secret for another account.
    Unrelated,
}

/// A request to the server. How it ended must be reported before the next is asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Call {
    /// With the saved secret, on Roomkey's own decision.
    AutoSignIn,
    UserSignIn(Attempt),
    /// `may_wait` is how long it may hold for gateway requests that are under way.
    Refresh {
        may_wait: Millis,
    },
    Check,
    LogOut,
}

/// What a session needs to know of a new token.
#[derive(Debug)]
pub(crate) struct Grant {
    pub life: Life,
    pub server_time: Option<UnixMs>,
    /// None when the reply did not describe the user.
    pub multi_session: Option<bool>,
    /// How long after the call was asked for it was really sent.
    pub waited: Millis,
}

/// How a [`Call`] ended.
#[derive(Debug)]
pub(crate) enum Outcome {
    Granted(Grant),
    /// The session stands, or the log-out was heard.
    Confirmed {
        server_time: Option<UnixMs>,
    },
    /// Control Room's own no.
    Refused,
    Outage {
        failure: Failure,
        retry_after: Option<Millis>,
        delivery: Delivery,
    },
    /// The account did not allow the sign-in to be sent, or its token to be taken.
    Withheld,
    /// The refresh was not sent, and leaves the token to a long call up to this steady time.
    GaveWay {
        until: Millis,
    },
}

#[derive(Debug)]
pub(crate) enum Effect<C> {
    Answer(C, Result<Promise, Failure>),
    /// The caller's answer must wait, and it should be told why.
    Waiting(C, Wait),
    Notify(News),
}

/// What the user should be told.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum News {
    Failing(Failure),
    Lost(Reason, Failure),
    Recovered,
    /// A page erased the shared token, and the session has ended.
    SignedOutInBrowser,
    /// A page erased the shared token, but the session lives and no page uses it.
    KeptForScripts,
}
