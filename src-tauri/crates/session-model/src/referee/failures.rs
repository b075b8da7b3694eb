//! Which secrets have failed, and how much of that Roomkey can know.

use roomkey_protocol::internal::{Credentials, Delivery, Method, Secret};
use roomkey_session::internal::Reply;

/// A secret, with the spelling of the user name that it was sent with.
#[derive(Clone, PartialEq)]
struct Sent {
    name: String,
    secret: Secret,
}

impl Sent {
    fn of(credentials: &Credentials) -> Self {
        Self {
            name: credentials.user.to_lowercase(),
            secret: credentials.secret.clone(),
        }
    }
}

#[derive(Default)]
pub struct Failures {
    /// The rejections that are in the keyring or in Roomkey's memory.
    rejected: Vec<Sent>,
    /// The rejections that Roomkey has heard since it started.
    rejected_in_this_run: Vec<Sent>,
    /// What Roomkey has heard fail since the last success that it heard of.
    failed: Vec<Secret>,
    /// All that may have failed since that success, one entry for each try.
    maybe_failed: Vec<Sent>,
    /// Earlier tries under names that have never worked. For all that Roomkey can know they are
    /// another account's, so no success has cleared them.
    uncleared: Vec<Sent>,
    names_that_worked: Vec<String>,
    /// While the keyring is locked: the rejections that it holds, and all that it may hold.
    locked_with: Option<(Vec<Sent>, Vec<Secret>)>,
    /// The keyring has been locked ever since Roomkey started.
    is_unread: bool,
    /// The keyring has lost a write that may have concerned a try which still counts.
    has_gap: bool,
    /// The keyring has lost a write, and Roomkey has not been able to read it since.
    has_unseen_gap: bool,
    /// Secrets of which the keyring may have missed a failure or a success.
    uncertain: Vec<Secret>,
    /// Keys that may have failed, as far as Roomkey can know.
    failing_keys: Vec<Secret>,
    /// Failing keys after which a different key has worked. The manual counts them as rejected.
    cancelled_keys: Vec<Secret>,
}

impl Failures {
    /// How many failures Roomkey may hold against the name that a profile has signed in with.
    pub fn count(&self) -> usize {
        self.maybe_failed.len()
    }

    pub fn has_failed_since_success(&self, secret: &Secret) -> bool {
        self.failed.contains(secret)
    }

    pub fn may_be_rejected(&self, secret: &Secret) -> bool {
        self.rejected.iter().any(|it| it.secret == *secret)
            || self.uncertain.contains(secret)
            || self.cancelled_keys.contains(secret)
    }

    /// Whether the manual lets Roomkey ask for the user's word before it sends this secret.
    pub fn may_need_word(&self, secret: &Secret) -> bool {
        let mut tries = self.maybe_failed.iter().chain(&self.uncleared);
        let is_last_try = tries.clone().count() >= 2;
        self.may_be_rejected(secret)
            || tries.any(|it| it.secret == *secret)
            || (is_last_try && (self.is_unread || self.has_gap))
    }

    /// Whether Roomkey must know that the server has rejected this secret. A rejection under
    /// another name shows that only if the name has worked, and Roomkey `remembers_names`.
    pub fn is_known_rejected(&self, credentials: &Credentials, remembers_names: bool) -> bool {
        let sent = Sent::of(credentials);
        let known = match self.is_unread {
            true => &self.rejected_in_this_run,
            false => &self.rejected,
        };
        let has_worked = |name| remembers_names && self.names_that_worked.contains(name);
        (known.iter()).any(|it| *it == sent || (it.secret == sent.secret && has_worked(&it.name)))
    }

    pub fn sending(&mut self, credentials: &Credentials) {
        self.maybe_failed.push(Sent::of(credentials));
        if credentials.method == Method::ApiKey && !self.failing_keys.contains(&credentials.secret)
        {
            self.failing_keys.push(credentials.secret.clone());
        }
    }

    pub fn heard(&mut self, credentials: &Credentials, reply: &Reply) {
        let sent = Sent::of(credentials);
        if credentials.method == Method::ApiKey && matches!(reply, Reply::Granted(_)) {
            self.cancelled_keys.append(&mut self.failing_keys);
            self.cancelled_keys.retain(|key| *key != sent.secret);
        }
        match reply {
            Reply::Granted(_) => {
                self.note_success(sent.clone());
                // Under a name that has never worked, the key stays in doubt.
                let stays_in_doubt = self.all_secrets().contains(&sent.secret);
                if credentials.method == Method::ApiKey && stays_in_doubt {
                    self.failing_keys.push(sent.secret);
                }
            }
            Reply::Outage {
                delivery: Delivery::NotActedOn,
                ..
            } => drop(self.maybe_failed.pop()),
            Reply::Outage { .. } => self.failed.push(sent.secret),
            _ => {
                self.failed.push(sent.secret.clone());
                self.rejected.push(sent.clone());
                self.rejected_in_this_run.push(sent);
            }
        }
    }

    fn note_success(&mut self, sent: Sent) {
        if !self.names_that_worked.contains(&sent.name) {
            self.names_that_worked.push(sent.name);
        }
        let is_acquitted = |it: &mut Sent| it.secret == sent.secret;
        (self.uncleared).extend(self.rejected.extract_if(.., is_acquitted));
        self.uncleared.append(&mut self.maybe_failed);
        (self.uncleared).retain(|it| !self.names_that_worked.contains(&it.name));
        self.rejected_in_this_run
            .retain(|it| it.secret != sent.secret);
        self.uncertain.retain(|it| *it != sent.secret);
        self.failed.clear();
        self.has_gap &= !self.uncleared.is_empty();
    }

    fn all_secrets(&self) -> Vec<Secret> {
        let tries = self.maybe_failed.iter().chain(&self.uncleared);
        let secrets = tries.chain(&self.rejected).map(|it| &it.secret);
        secrets.chain(&self.uncertain).cloned().collect()
    }

    pub fn keyring_locked(&mut self) {
        if self.locked_with.is_none() {
            self.locked_with = Some((self.rejected.clone(), self.all_secrets()));
        }
    }

    pub fn keyring_unlocked(&mut self) {
        self.has_gap |= std::mem::take(&mut self.has_unseen_gap);
        (self.locked_with, self.is_unread) = (None, false);
    }

    /// `list_is_behind` says that the keyring has not taken all writes to the list.
    pub fn killed(&mut self, list_is_behind: bool) {
        self.rejected_in_this_run.clear();
        let Some((rejections, secrets)) = &self.locked_with else {
            return;
        };
        // A success that came while the list could not be read is lost too.
        if list_is_behind || self.is_unread {
            for secret in self.all_secrets().iter().chain(secrets) {
                if !self.uncertain.contains(secret) {
                    self.uncertain.push(secret.clone());
                }
            }
            self.rejected.retain(|it| rejections.contains(it));
        }
        self.has_unseen_gap |= list_is_behind;
        self.is_unread = true;
    }
}
