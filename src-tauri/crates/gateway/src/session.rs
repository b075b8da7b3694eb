//! What the gateway needs from the keeper.

use std::sync::Arc;

use roomkey_protocol::internal::{Access, CallKind, Failure, Identifiers, Secret, UnixMs};

/// The live token, for one request.
pub struct Lease {
    pub token: Secret,
    /// A refresh waits until every one of these is dropped. It is kept until the reply begins.
    pub hold: tokio::sync::watch::Receiver<()>,
}

/// One call that came with a key.
#[derive(Clone, Copy)]
pub struct Usage<'a> {
    pub at: UnixMs,
    pub who: &'a str,
    pub read_only: bool,
    pub kind: CallKind,
    pub method: &'a str,
    /// Without its query.
    pub path: &'a str,
}

/// The number under which a call was written down before it was sent, if it was.
#[derive(Clone, Copy, Default)]
pub struct Admission(pub Option<u64>);

/// How a call ended, with the status that its client got.
#[derive(Clone, Copy)]
pub enum Ending {
    Answered(u16),
    /// It went out, and may have taken effect.
    Unanswered,
    Stopped(u16, Stop),
}

/// Why a call was not sent, if the guard was not the reason.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    KeyInCall,
    BadKey,
    /// There was no session, or no way to the server.
    NoWay,
}

pub trait SharedSession: Send + Sync + 'static {
    /// Whether a call that is no read may be sent.
    fn admit(&self, _: Usage) -> impl Future<Output = Result<Admission, Failure>> + Send {
        async { Ok(Admission::default()) }
    }

    /// Called for nearly every call that [`Self::admit`] has not refused, so it must be cheap.
    fn note_end(&self, _: Usage, _: Admission, _: Ending) {}

    /// Called for every request, so it must be cheap. It waits while a refresh is under way.
    fn lease(&self) -> impl Future<Output = Result<Lease, Failure>> + Send;

    /// The server answered 401, so the session should be checked.
    fn refused(&self);

    /// Whether a page in the user's browser may replace the token under a call. It must be cheap.
    fn is_shared(&self) -> bool {
        false
    }

    /// Whether the token that the server refused has been replaced. Called in place of
    /// [`Self::refused`] while the session is shared with a browser. Waits until the answer is
    /// known.
    fn was_replaced(&self, _refused: &Secret) -> impl Future<Output = bool> + Send {
        async { false }
    }

    /// The user's rights, for the sign-in replies that the gateway makes itself.
    fn access(&self) -> Option<Arc<Access>>;

    /// The tenant's and the roles' ids, for the same replies.
    fn identifiers(&self) -> Option<Identifiers> {
        None
    }

    /// The profile's name, so that a command which a refusal suggests does not act on the default
    /// profile.
    fn profile(&self) -> Option<String> {
        None
    }
}
