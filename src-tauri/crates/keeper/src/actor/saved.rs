//! The saved API key or password, stored as `account:stamp:method:secret`.
//!
//! The account keeps it from being sent to another server or for another user. The random stamp
//! ties it to the state file that knows whether it was rejected.

use roomkey_protocol::{Method, Secret, Slot};

use super::driver::Driver;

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
        let is_current =
            self.stored.secret_unknown || self.stored.secrets.iter().any(|known| known == stamp);
        (is_current && account == self.stored.account).then(|| Saved {
            stamp: stamp.to_owned(),
            method,
            secret: Secret::new(secret),
        })
    }

    /// With `spare_unread`, a secret in a keyring that cannot be read stays good, in case
    /// `saved` is none or never gets there.
    pub fn save_secret(&mut self, saved: Option<Saved>, spare_unread: bool) {
        let (vault, id) = (&self.services.vault, &self.profile.id);
        let spare = spare_unread && !vault.is_loaded(id);
        let value = saved.as_ref().and_then(|saved| {
            let (_, method) = METHODS
                .into_iter()
                .find(|(known, _)| *known == saved.method)?;
            let (account, stamp) = (&self.stored.account, &saved.stamp);
            Some(Secret::new(format!(
                "{account}:{stamp}:{method}:{}",
                saved.secret.expose()
            )))
        });
        if value.is_some() || !spare || vault.get(id, Slot::SignIn).is_some() {
            vault.set(id, Slot::SignIn, value);
        }
        self.stored.secrets.truncate(spare.into());
        self.stored.secrets.extend(saved.map(|saved| saved.stamp));
        self.stored.secrets.dedup();
        self.stored.secret_unknown = false;
    }
}
