//! What the gateway needs from the keeper.

use std::sync::Arc;

use roomkey_protocol::internal::{Access, Failure, Identifiers, Secret};

/// The live token, for one request.
pub struct Lease {
    pub token: Secret,
    /// A refresh waits until every one of these is dropped. It is kept until the reply begins.
    pub hold: tokio::sync::watch::Receiver<()>,
}

pub trait SharedSession: Send + Sync + 'static {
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
