//! The session as the user sees it.

use roomkey_protocol::{Failure, Reason, SavedSecret, State, TokenTimes};

use crate::session::{Order, Phase, Session};
use crate::time::Life;
use crate::token::Trust;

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

impl<C: Clone> Session<C> {
    pub fn view(&self) -> View {
        let lost = self.lost_because();
        let (state, reason, problem) = match (lost, &self.trouble) {
            _ if self.is_signed_out() => (State::SignedOut, None, None),
            _ if self.paused => (State::Paused, None, None),
            (Some(reason), _) => (State::SigninNeeded, lost, Some(self.loss(reason))),
            (None, Some(trouble)) => (State::Retrying, None, Some(trouble.failure.clone())),
            (None, None) => (State::Active, None, None),
        };
        let on_demand = reason.and_then(|reason| self.may_sign_in_from(reason, true));
        View {
            state,
            reason,
            problem,
            token: self.times().filter(|_| lost.is_none()),
            saved_secret: match (self.policy.has_secret, self.tries.withheld()) {
                (false, _) => SavedSecret::None,
                (true, false) => SavedSecret::Usable,
                (true, true) => SavedSecret::Withheld,
            },
            signs_in_on_demand: on_demand.is_some_and(|from| from <= self.clock.now),
            multi_session: self.multi_session,
        }
    }

    /// Whether the token is still worth keeping.
    pub fn holds_token(&self) -> bool {
        self.token().is_some() && !self.is_signed_out()
    }

    pub fn is_signed_out(&self) -> bool {
        matches!(self.phase, Phase::SignedOut) || self.order == Some(Order::SignOut)
    }

    /// Whether the saved secret, read yet or not, is left to the user to send.
    pub fn withholds_secret(&self) -> bool {
        self.tries.withheld()
    }

    pub fn life(&self) -> Life {
        self.life
    }

    /// A token that is past its time counts as lost even while the server's word is awaited.
    pub(crate) fn lost_because(&self) -> Option<Reason> {
        match &self.phase {
            Phase::SignedOut => None,
            Phase::Lost(reason) => Some(*reason),
            Phase::Live(token) => {
                (token.age(self.clock.now) >= self.life.whole()).then_some(Reason::Expired)
            }
        }
    }

    /// Whether a twin's sign-in could end a session that someone relies on.
    pub(crate) fn has_session_to_lose(&self) -> bool {
        self.token().is_some_and(|token| {
            let promised = token.age(self.clock.now) < token.free_at(self.life);
            self.lost_because().is_none() || promised
        })
    }

    /// Whether the server is being asked about a token that is in doubt.
    pub(crate) fn is_being_checked(&self) -> bool {
        let in_doubt = self.token().is_some_and(|token| token.trust != Trust::Full);
        in_doubt && self.flight.is_some() && self.trouble.is_none()
    }

    fn times(&self) -> Option<TokenTimes> {
        let token = self.token().filter(|_| self.holds_token())?;
        let promised_until = token.issued + token.promises.end();
        Some(TokenTimes {
            issued_at: self.clock.wall(token.issued),
            refresh_at: (!self.paused).then(|| self.clock.wall(self.refresh_time(token))),
            promised_until: (promised_until > self.clock.now)
                .then(|| self.clock.wall(promised_until)),
            expires_at: self.clock.wall(token.issued + self.life.whole()),
        })
    }
}
