//! The saved API key or password, stored as `account:stamp:method:secret`.
//!
//! The account keeps it from being sent to another server or for another user. The random stamp
//! ties it to the state file that knows whether it was rejected.

use roomkey_protocol::internal::{Credentials, Method, Secret};

use super::failed::Marks;

const METHODS: [(Method, &str); 2] = [(Method::ApiKey, "api_key"), (Method::Password, "password")];

#[derive(Clone)]
pub(super) struct Saved {
    pub account: String,
    pub stamp: String,
    pub method: Method,
    pub secret: Secret,
    pub marks: Marks,
}

impl Saved {
    pub fn new(account: &str, stamp: &str, method: Method, secret: Secret) -> Self {
        Self {
            account: account.to_owned(),
            stamp: stamp.to_owned(),
            marks: Marks::new(account, method, &secret, None),
            method,
            secret,
        }
    }

    pub fn parse(value: &Secret) -> Option<Self> {
        let [account, stamp, method, secret] =
            value.expose().splitn(4, ':').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let (method, _) = METHODS.into_iter().find(|(_, name)| *name == method)?;
        Some(Self::new(account, stamp, method, Secret::new(secret)))
    }

    pub fn value(&self) -> Option<Secret> {
        let (_, method) = METHODS.into_iter().find(|(it, _)| *it == self.method)?;
        let parts = [&self.account, &self.stamp, method, self.secret.expose()];
        Some(Secret::new(parts.join(":")))
    }

    pub fn is_in(&self, credentials: &Credentials) -> bool {
        (self.method, &self.secret) == (credentials.method, &credentials.secret)
    }
}
