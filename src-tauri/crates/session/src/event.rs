//! What goes into the rules and what comes out.

use roomkey_protocol::{AutoSignIn, Delivery, Failure, Reason, UnixMs};

use crate::{Life, Millis};

/// What the user has set, and whether there is a secret to sign in with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Policy {
    pub auto_sign_in: AutoSignIn,
    pub check_every: Option<Millis>,
    pub has_secret: bool,
}

/// Names one request, order or program, until it has ended.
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
    /// L/4, or less if that would pass 0.75 L while promises to others are open.
    Token,
    /// This long and no less, even if that means waiting.
    AtLeast(Millis),
    /// L/2, then promised to the deadline. Replaces the promise of the last copy.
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

/// A request to the server. Its [`Outcome`] must be reported before the next is asked for.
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

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    Granted {
        life: Life,
        server_time: Option<UnixMs>,
        /// None when the reply did not describe the user.
        multi_session: Option<bool>,
        /// How long after the call was asked for it was really sent.
        waited: Millis,
    },
    /// The session stands, or the log-out was heard.
    Confirmed { server_time: Option<UnixMs> },
    /// Control Room's own no.
    Refused,
    Outage {
        failure: Failure,
        retry_after: Option<Millis>,
        delivery: Delivery,
    },
    /// Nothing was sent: a refresh gave way to a long gateway request, or the account did not
    /// allow a sign-in.
    HeldBack,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Effect<C> {
    Send(Call),
    Answer(C, Result<Promise, Failure>),
    /// The caller's answer must wait, until about this time at the latest.
    Waiting(C, UnixMs),
    Notify(News),
}

/// What the user should be told.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum News {
    Failing(Failure),
    Lost(Reason, Failure),
    Recovered,
}
