//! Things that go wrong on demand.

use std::time::Duration;

use crate::Endpoint;

/// Unless it says otherwise, a request that meets a fault has no effect on the server.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fault {
    /// Never answers, so the client times out.
    Hang,
    /// Closes the connection.
    DropRequest,
    /// The request takes effect, then the connection closes with no reply.
    DropReply,
    /// Waits, then handles the request as usual if the client is still there.
    Delay(Duration),
    /// The request takes effect at once, and the reply comes late.
    DelayReply(Duration),
    /// 429, with `Retry-After` in seconds if given.
    RateLimited(Option<u32>),
    /// 500 comes as Control Room's JSON, any other status as a load balancer's page.
    Status(u16),
    /// A VPN gateway's sign-in page, with status 401.
    Html401,
    /// 307 to this address, which asks a client to repeat its headers and body there.
    Redirect(String),
    Custom {
        status: u16,
        headers: Vec<(String, String)>,
        body: Vec<u8>,
    },
}

impl Fault {
    /// A custom reply marked as JSON.
    pub fn json(status: u16, body: impl ToString) -> Self {
        Self::Custom {
            status,
            headers: vec![("content-type".into(), "application/json".into())],
            body: body.to_string().into_bytes(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Faults {
    pub once: Vec<(Endpoint, Fault)>,
    pub lasting: Vec<(Endpoint, Fault)>,
}

impl Faults {
    /// One-off faults come first, oldest first; of the lasting ones the newest wins.
    pub fn take(&mut self, endpoint: Endpoint) -> Option<Fault> {
        let applies = |(on, _): &(Endpoint, Fault)| *on == endpoint || *on == Endpoint::Any;
        match self.once.iter().position(applies) {
            Some(index) => Some(self.once.remove(index).1),
            None => Some(self.lasting.iter().rfind(|rule| applies(rule))?.1.clone()),
        }
    }
}
