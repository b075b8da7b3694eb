//! The saved API key or password, stored as `account:stamp:method:secret`.
//!
//! The account keeps it from being sent to another server or for another user. The random stamp
//! ties it to the state file that knows whether it was rejected.

use roomkey_protocol::{Method, Secret, Slot};

use super::driver::Driver;
use crate::accounts::account_of;

#[derive(Clone, PartialEq)]
pub struct Saved {
    stamp: String,
    pub method: Method,
    pub secret: Secret,
}

impl Saved {
    pub fn new(method: Method, secret: Secret) -> Self {
        Self {
            stamp: format!("{:08x}", fastrand::u32(..)),
            method,
            secret,
        }
    }
}

const METHODS: [(Method, &str); 2] = [(Method::ApiKey, "api_key"), (Method::Password, "password")];

impl Driver {
    pub fn saved_secret(&self) -> Option<Saved> {
        let value = self.services.vault.get(&self.profile.id, Slot::SignIn)?;
        let [account, stamp, method, secret] =
            value.expose().splitn(4, ':').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let (method, _) = METHODS.into_iter().find(|(_, name)| *name == method)?;
        let is_current = self.stored.secret_unknown || self.stored.secret.as_deref() == Some(stamp);
        (is_current && account == account_of(&self.profile)).then(|| Saved {
            stamp: stamp.to_owned(),
            method,
            secret: Secret::new(secret),
        })
    }

    pub fn save_secret(&mut self, saved: Option<Saved>) {
        let value = saved.as_ref().and_then(
            |Saved {
                 stamp,
                 method,
                 secret,
             }| {
                let (_, method) = METHODS.into_iter().find(|(known, _)| known == method)?;
                Some(Secret::new(format!(
                    "{}:{stamp}:{method}:{}",
                    account_of(&self.profile),
                    secret.expose()
                )))
            },
        );
        self.stored.secret = saved.filter(|_| value.is_some()).map(|saved| saved.stamp);
        self.stored.secret_unknown = false;
        self.services
            .vault
            .set(&self.profile.id, Slot::SignIn, value);
    }
}
