//! What a call to Control Room takes, and how it can end.

use std::time::Duration;

use roomkey_protocol::internal::{Access, Api, Delivery, Failure, Secret, UnixMs};

/// A new token.
#[derive(Debug, Clone)]
pub struct Grant {
    pub token: Secret,
    /// `exp - iat`, else a positive `ttlSeconds`, else a conservative guess.
    pub lifetime: Duration,
    /// From the `Date` header.
    pub server_time: Option<UnixMs>,
    pub api: Api,
    /// None if the reply leaves out the user or, for a refresh, any part of the user's record.
    pub access: Option<Access>,
}

/// The session still stands.
#[derive(Debug, Clone)]
pub struct Standing {
    pub server_time: Option<UnixMs>,
    /// Set only when the reply holds a complete list, comparable with that of a sign-in.
    pub access: Option<Access>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fault {
    /// Control Room's own no: to a sign-in (`Rejected`, `CodeNeeded`) or to a token (`Expired`).
    Refused(Failure),
    Outage(Outage),
}

impl From<Outage> for Fault {
    fn from(outage: Outage) -> Self {
        Self::Outage(outage)
    }
}

/// No verdict came from Control Room, so nothing may be erased.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outage {
    pub failure: Failure,
    pub retry_after: Option<Duration>,
    pub delivery: Delivery,
}

impl Outage {
    pub(crate) fn new(failure: Failure, delivery: Delivery) -> Self {
        Self {
            failure,
            retry_after: None,
            delivery,
        }
    }

    pub(crate) fn unsent(failure: Failure) -> Self {
        Self::new(failure, Delivery::NotActedOn)
    }
}
