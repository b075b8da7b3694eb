//! How a request ended.

use roomkey_protocol::internal::{Api, Delivery, Failure, Secret, UnixMs};

use crate::event::{Grant, Outcome};
use crate::time::{Life, Millis};

#[derive(Debug, Clone)]
pub enum Reply {
    Granted(Granted),
    /// The session stands, the log-out was heard, or the probe was answered.
    Confirmed {
        server_time: Option<UnixMs>,
    },
    /// Control Room's own no.
    Refused(Failure),
    /// The sign-in was refused because it asked for several sessions, and not for its secret.
    SeveralSessionsRefused(Failure),
    Outage {
        failure: Failure,
        retry_after: Option<Millis>,
        delivery: Delivery,
    },
    /// The refresh was not sent: it could wait longer than [`crate::GATEWAY_HOLD`], and a call took
    /// that long. [`super::Accounts::slow_calls_ended`] must follow.
    HeldBack,
}

/// A new token, and what came with it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Granted {
    pub token: Secret,
    pub life: Life,
    /// It is None for a page's token, which was only checked.
    pub api: Option<Api>,
    pub server_time: Option<UnixMs>,
    /// How long after the request was asked for the token was issued. A page's token was issued
    /// before the request, so for it this is negative.
    pub waited: Millis,
    /// The token's `sub`, or else the id in the reply.
    pub user_id: Option<String>,
    pub username: Option<String>,
    pub multi_session: Option<bool>,
}

impl Granted {
    pub fn new(token: Secret, life: Life, api: Option<Api>) -> Self {
        Self {
            token,
            life,
            api,
            server_time: None,
            waited: 0,
            user_id: None,
            username: None,
            multi_session: None,
        }
    }
}

impl Reply {
    pub(super) fn failure(&self) -> Option<&Failure> {
        match self {
            Self::Refused(failure)
            | Self::SeveralSessionsRefused(failure)
            | Self::Outage { failure, .. } => Some(failure),
            _ => None,
        }
    }

    pub(super) fn into_outcome(self) -> Outcome {
        match self {
            Self::Granted(granted) => Outcome::Granted(Grant {
                life: granted.life,
                server_time: granted.server_time,
                multi_session: granted.multi_session,
                waited: granted.waited,
            }),
            Self::Confirmed { server_time } => Outcome::Confirmed { server_time },
            Self::Refused(_) => Outcome::Refused,
            Self::SeveralSessionsRefused(failure) => Outcome::Outage {
                failure,
                retry_after: None,
                delivery: Delivery::Errored,
            },
            Self::Outage {
                failure,
                retry_after,
                delivery,
            } => Outcome::Outage {
                failure,
                retry_after,
                delivery,
            },
            Self::HeldBack => Outcome::GaveWay { until: Millis::MAX },
        }
    }
}
