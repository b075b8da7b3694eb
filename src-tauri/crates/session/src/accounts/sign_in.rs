//! One sign-in, from the order to the reply.

use roomkey_protocol::internal::{Api, Credentials, Profile, Route, Secret};

use super::effects::{Effects, Request};
use super::failed::Marks;
use super::identity::account_of;
use super::tries::Try;
use crate::event::{Attempt, Ticket};
use crate::time::{LONGEST_REQUEST, Millis};

/// The user's request to sign in, with its values already checked.
#[derive(Debug, Clone, Default)]
pub struct SignInOrder {
    /// The profile as it will be if the sign-in succeeds.
    pub profile: Profile,
    /// With None, the saved secret is used.
    pub secret: Option<Secret>,
    pub remember: bool,
    /// Sends the secret although it has failed before.
    pub retry: bool,
    pub mfa_code: Option<Secret>,
    /// With None the saved password is kept, and an empty one clears it.
    pub proxy_password: Option<Secret>,
}

/// What a sign-in by the user has that an automatic one lacks.
pub(super) struct ByUser {
    pub order: Ticket,
    pub profile: Profile,
    pub attempt: Attempt,
    pub uses_saved: bool,
    pub remember: bool,
    pub retry: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// It waits for the profile's request in flight, or another sign-in to the account.
    Queued,
    ToProbe,
    Probing,
    Probed,
    /// It has been counted, and goes out once that is on disk.
    ToSend,
    Sent,
}

pub(super) struct SignIn {
    /// The profile's id, until that profile is gone. The account must still hear the reply then.
    pub id: Option<String>,
    pub account: String,
    pub route: Route,
    pub api: Option<Api>,
    pub credentials: Credentials,
    /// A pasted token has none, since it cannot fail a sign-in.
    pub counted_as: Option<Try>,
    pub by_user: Option<ByUser>,
    pub stage: Stage,
    pub ticket: Option<Ticket>,
}

impl SignIn {
    pub fn new(
        profile: &Profile,
        route: Route,
        api: Option<Api>,
        credentials: Credentials,
    ) -> Self {
        let account = account_of(profile);
        let Credentials {
            method,
            secret,
            mfa_code,
            ..
        } = &credentials;
        let marks = || Marks::new(&account, *method, secret, mfa_code.as_ref());
        Self {
            id: Some(profile.id.clone()),
            counted_as: (!method.takes_token()).then(|| Try::new(&profile.url, marks())),
            account,
            route,
            api,
            credentials,
            by_user: None,
            stage: Stage::Queued,
            ticket: None,
        }
    }

    pub fn is_of(&self, id: &str) -> bool {
        self.id.as_deref() == Some(id)
    }

    /// It is counted as a strike that its reply may take back.
    pub fn is_counted_ahead(&self) -> bool {
        self.stage >= Stage::ToSend && self.counted_as.is_some()
    }

    /// Sends the request that is due, which is a probe or the sign-in itself.
    pub fn send<C>(&mut self, ticket: Ticket, probe_limit: Millis, effects: &mut impl Effects<C>) {
        let probes = self.stage == Stage::ToProbe;
        self.stage = if probes { Stage::Probing } else { Stage::Sent };
        self.ticket = Some(ticket);
        let request = Request {
            ticket,
            id: self.id.as_deref().unwrap_or_default(),
            route: &self.route,
            api: self.api,
            limit: if probes { probe_limit } else { LONGEST_REQUEST },
            by_user: self.by_user.is_some(),
        };
        if probes {
            effects.probe(request);
        } else {
            effects.sign_in(request, &self.credentials);
        }
    }
}
