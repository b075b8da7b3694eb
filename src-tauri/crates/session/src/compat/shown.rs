//! What the user is shown and told, with the failures of 0.2.0.

use roomkey_protocol::{Failure, PageSight, Reason, SavedSecret, Secret, State, TokenTimes};

use crate::internal::{self, Now};

pub fn signed_out() -> Failure {
    internal::signed_out().into()
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum News {
    Failing(Failure),
    Lost(Reason, Failure),
    Recovered,
}

impl News {
    /// None for what 0.2.0 did not tell.
    #[doc(hidden)]
    pub fn released(new: internal::News) -> Option<Self> {
        match new {
            internal::News::Failing(failure) => Some(Self::Failing(failure.into())),
            internal::News::Lost(reason, failure) => Some(Self::Lost(reason, failure.into())),
            internal::News::Recovered => Some(Self::Recovered),
            internal::News::SignedOutInBrowser | internal::News::KeptForScripts => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct View {
    pub state: State,
    pub reason: Option<Reason>,
    pub problem: Option<Failure>,
    pub token: Option<TokenTimes>,
    pub saved_secret: SavedSecret,
    pub signs_in_on_demand: bool,
    pub multi_session: Option<bool>,
}

impl From<internal::View> for View {
    fn from(new: internal::View) -> Self {
        Self {
            state: new.state,
            reason: new.reason,
            problem: new.problem.map(Into::into),
            token: new.token,
            saved_secret: new.saved_secret,
            signs_in_on_demand: new.signs_in_on_demand,
            multi_session: new.multi_session,
        }
    }
}

#[derive(Debug)]
pub struct PageWatch(internal::PageWatch);

impl PageWatch {
    pub fn new(now: Now, origin: String) -> Self {
        Self(internal::PageWatch::new(now, origin))
    }

    pub fn turn_down(&mut self, now: Now, token: Secret, outage: Option<Failure>) {
        self.0.turn_down(now, token, outage.map(Into::into));
    }

    delegate::delegate! { to self.0 {
        pub fn candidate(&mut self, now: Now, sight: PageSight) -> Option<Secret>;
        #[expr(Ok($?))] pub fn check_time(&self, now: Now) -> Result<(), Failure>;
        #[into] pub fn closed(&self) -> Failure;
    }}
}
