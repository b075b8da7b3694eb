//! Watches what is done with the account's keys and passwords.

use roomkey_protocol::internal::{AutoSignIn, Code, Failure, Method, Profile, Secret, Slot};
use roomkey_session::internal::{FAILED_SECRETS, Millis, Reply, SignInOrder};

use super::failures::Failures;
use super::findings::{Findings, Lapse, Violation};
use crate::keyring::Keyring;
use crate::network::Sending;
use crate::server::{Server, Switches, user_named};

#[derive(Default)]
struct Watched {
    order: Option<SignInOrder>,
    signing_out: bool,
    /// What the user is entitled to find saved.
    saved: Option<(Method, Secret)>,
}

#[derive(Default)]
pub struct SecretReferee {
    profiles: Vec<Watched>,
    pub failures: Failures,
    knows_of_several_sessions: bool,
    /// It was killed while it could not write, so its files may be behind in either direction.
    forgetful: bool,
    server_last_heard: Millis,
}

impl SecretReferee {
    pub fn new(profiles: usize) -> Self {
        Self {
            profiles: (0..profiles).map(|_| Watched::default()).collect(),
            ..Self::default()
        }
    }

    pub fn has_order(&self, profile: usize) -> bool {
        self.profiles[profile].order.is_some() || self.profiles[profile].signing_out
    }

    pub fn may_need_word(&self, secret: &Secret) -> bool {
        self.failures.may_need_word(secret) || self.forgetful
    }

    pub fn ordered(&mut self, profile: usize, order: Option<SignInOrder>) {
        let watched = &mut self.profiles[profile];
        watched.signing_out = order.is_none();
        watched.saved.take_if(|_| order.is_none());
        watched.order = order;
    }

    pub fn killed(&mut self, files_are_behind: bool, keyring: &Keyring) {
        let is_behind = |slot| keyring.is_behind(FAILED_SECRETS, slot);
        self.failures
            .killed(is_behind(Slot::SignIn) || is_behind(Slot::Token));
        self.forgetful |= files_are_behind;
        for (id, watched) in self.profiles.iter_mut().enumerate() {
            (watched.order, watched.signing_out) = (None, false);
            let is_lost = files_are_behind || keyring.is_behind(&id.to_string(), Slot::SignIn);
            watched.saved.take_if(|_| is_lost);
        }
    }

    fn is_insisted_on(&self, sending: &Sending) -> bool {
        let order = self.profiles[sending.profile].order.as_ref();
        sending.by_user && order.is_some_and(|order| order.retry)
    }

    pub fn sending(
        &mut self,
        sending: &Sending,
        someone_waits: bool,
        server_is_hidden: bool,
        switches: &Switches,
        findings: &mut Findings,
    ) {
        let Some(credentials) = sending.credentials() else {
            return;
        };
        let resent = self
            .failures
            .is_known_rejected(credentials, !self.forgetful)
            && !self.is_insisted_on(sending);
        findings.require(!resent, Violation::RejectedSecretResent);
        let plain =
            credentials.method == Method::Password && credentials.multi_session != Some(true);
        let dropped = plain && self.knows_of_several_sessions && !self.forgetful;
        findings.expect(!dropped, Lapse::SeveralSessionsNotAskedFor);
        self.failures.sending(credentials);
        if sending.by_user {
            return;
        }
        findings.tally.auto_sign_ins += 1;
        let allowed = switches.auto_sign_in != AutoSignIn::Never;
        findings.require(allowed, Violation::SignedInAgainstSetting);
        let excused = switches.multi_session || switches.auto_sign_in == AutoSignIn::Always;
        findings.require(
            excused || someone_waits,
            Violation::BrowserDisplacedInBackground,
        );
        let could_know = server_is_hidden && self.server_last_heard < findings.now;
        findings.expect(!could_know, Lapse::TrySpentOnAnOutage);
    }

    /// The last try is the user's: a secret that they have not seen fail, or one they insist on.
    pub fn counted(&self, sending: &Sending, server: &Server, findings: &mut Findings) {
        let is_repeat = (sending.credentials())
            .is_some_and(|it| self.failures.has_failed_since_success(&it.secret));
        let users_own = sending.by_user && (!is_repeat || self.is_insisted_on(sending));
        let locked = server.failed_sign_ins == Server::LOCK_OUT;
        findings.require(
            !locked || users_own || self.forgetful,
            Violation::AccountLocked,
        );
    }

    pub fn heard(&mut self, sending: &Sending, reply: &Reply, now: Millis) {
        if !matches!(reply, Reply::Outage { .. }) {
            self.server_last_heard = now;
        }
        let Some(credentials) = sending.credentials() else {
            return;
        };
        self.failures.heard(credentials, reply);
        if let Reply::Granted(granted) = reply {
            self.knows_of_several_sessions = granted.multi_session == Some(true);
        }
    }

    /// `user` is the real owner of the profile's token.
    pub fn signed_in(
        &mut self,
        profile: usize,
        result: &Result<Profile, Failure>,
        user: Option<usize>,
        findings: &mut Findings,
    ) {
        let Some(order) = self.profiles[profile].order.take() else {
            return;
        };
        let (method, secret) = (order.profile.method, order.secret);
        let now_is = match result {
            Ok(now_is) => now_is,
            Err(failure) => {
                let is_new = secret.is_some_and(|secret| !self.may_need_word(&secret));
                let withheld = is_new && failure.code == Code::SecretNeeded;
                return findings.expect(!withheld, Lapse::GoodSecretWithheld);
            }
        };
        let named_right = user.is_some() && user == user_named(&now_is.user);
        // With no earlier token of this user, there is nothing to compare a nameless one with.
        let comparable = self.profiles[profile].saved.is_some();
        let fine = named_right || now_is.user.is_empty() || !comparable;
        findings.expect(fine, Lapse::TokenTakenForAnotherUsers);

        let moved = method.is_web() && comparable && user != Some(0);
        findings.expect(!moved, Lapse::PageChangedTheUser);

        let saved = &mut self.profiles[profile].saved;
        if order.remember && !method.takes_token() {
            *saved = secret.map(|secret| (method, secret));
        } else {
            saved.take_if(|(old, _)| *old == method || user != Some(0));
        }
    }

    pub fn signed_out(&mut self, profile: usize) {
        self.profiles[profile].signing_out = false;
    }

    pub fn erased(&self, profile: usize, findings: &mut Findings) {
        findings.expect(
            self.profiles[profile].saved.is_none(),
            Lapse::SavedSecretErased,
        );
    }

    pub fn withheld(&self, profile: usize, findings: &mut Findings) {
        let saved = self.profiles[profile].saved.as_ref();
        let has_cause = saved.is_none_or(|(_, secret)| self.failures.may_be_rejected(secret))
            || self.failures.count() >= 2
            || self.forgetful;
        findings.expect(has_cause, Lapse::GoodSecretWithheld);
    }
}
