//! Lends the token to a gateway, but only while it is a token of that gateway's server.

use std::sync::Arc;

use roomkey_gateway::{Lease, SharedSession};
use roomkey_protocol::{Access, Code, Failure};
use roomkey_session::Want;

use crate::actor::Actor;

pub struct Lender {
    pub actor: Actor,
    pub url: String,
}

impl SharedSession for Lender {
    async fn lease(&self) -> Result<Lease, Failure> {
        if let Some(lease) = self.actor.turnstile.try_enter(&self.url) {
            return Ok(lease);
        }
        let given = self.actor.obtain(Want::Call).await?;
        if given.handout.url != self.url {
            return Err(Failure::new(
                Code::GatewayOff,
                "The profile has just moved to another server.",
                "Send the request again.",
            ));
        }
        Ok(Lease {
            token: given.handout.token,
            hold: given.hold,
        })
    }

    fn refused(&self) {
        self.actor.suspect();
    }

    fn access(&self) -> Option<Arc<Access>> {
        let shared = self.actor.shared.lock();
        shared.rights.as_ref().map(|rights| rights.access.clone())
    }
}
