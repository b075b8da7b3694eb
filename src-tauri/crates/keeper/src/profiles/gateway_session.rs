//! Lends the token to a gateway, but only while it is a token of that gateway's server.

use std::sync::Arc;

use roomkey_gateway::internal::{Admission, Ending, Lease, SharedSession, Usage};
use roomkey_protocol::internal::{Access, Code, Failure, Identifiers, Profile, Secret};
use roomkey_session::internal::Want;

use crate::sessions::{CallGate, Sessions, Shown};

pub struct GatewaySession {
    sessions: Arc<Sessions>,
    gate: Arc<CallGate>,
    id: String,
    url: String,
}

impl GatewaySession {
    pub fn new(sessions: &Arc<Sessions>, profile: &Profile) -> Self {
        Self {
            sessions: sessions.clone(),
            gate: sessions.gate(&profile.id),
            id: profile.id.clone(),
            url: profile.url.clone(),
        }
    }
}

impl SharedSession for GatewaySession {
    async fn admit(&self, usage: Usage<'_>) -> Result<Admission, Failure> {
        self.sessions.admit_call(&self.id, usage).await
    }

    fn note_end(&self, usage: Usage, admission: Admission, ending: Ending) {
        self.sessions.note_end(&self.id, usage, admission, ending);
    }

    async fn lease(&self) -> Result<Lease, Failure> {
        if let Some(lease) = self.gate.try_enter(&self.url) {
            return Ok(lease);
        }
        let lent = self.sessions.obtain(&self.id, Want::Call, None).await?;
        if lent.handout.url != self.url {
            return Err(Failure::new(
                Code::GatewayOff,
                "The profile has just moved to another server.",
                "Send the request again.",
            ));
        }
        Ok(Lease {
            token: lent.handout.token,
            hold: lent.hold,
        })
    }

    fn refused(&self) {
        self.sessions.suspect(&self.id);
    }

    fn is_shared(&self) -> bool {
        self.gate.is_shared()
    }

    async fn was_replaced(&self, refused: &Secret) -> bool {
        if self.sessions.token(&self.id).as_ref() == Some(refused) {
            self.refused();
        }
        (self.lease().await).is_ok_and(|lease| lease.token != *refused)
    }

    fn access(&self) -> Option<Arc<Access>> {
        let access = |shown: &Shown| Some(shown.rights()?.access.clone());
        self.sessions.read(&self.id, access)?
    }

    fn identifiers(&self) -> Option<Identifiers> {
        let identifiers = |shown: &Shown| Some(shown.rights()?.identifiers.clone());
        self.sessions.read(&self.id, identifiers)?
    }

    fn profile(&self) -> Option<String> {
        self.sessions.name(&self.id)
    }
}
