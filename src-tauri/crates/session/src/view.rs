//! The session as the user sees it.

use roomkey_protocol::internal::{Failure, Reason, SavedSecret, State, TokenTimes};

use crate::situation::Situation;
use crate::{schedule, sign_in, words};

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

impl View {
    pub(crate) fn of(session: &Situation) -> Self {
        let lost = session.lost_because();
        let (state, reason, problem) = match (lost, session.outage) {
            _ if session.is_signed_out() => (State::SignedOut, None, None),
            _ if session.paused => (State::Paused, None, None),
            (Some(why), _) => (State::SigninNeeded, lost, Some(words::loss(session, why))),
            (None, Some(outage)) => (State::Retrying, None, Some(outage.failure.clone())),
            (None, None) => (State::Active, None, None),
        };
        let on_demand = reason.and_then(|reason| sign_in::allowed_from(session, reason, true));
        let is_withheld = session.standing.withholds_secret();
        Self {
            state,
            reason,
            problem,
            token: times(session).filter(|_| lost.is_none()),
            saved_secret: match (session.policy.has_secret, is_withheld) {
                (false, _) => SavedSecret::None,
                (true, false) => SavedSecret::Usable,
                (true, true) => SavedSecret::Withheld,
            },
            signs_in_on_demand: on_demand.is_some_and(|from| from <= session.now),
            multi_session: session.standing.multi_session,
        }
    }
}

fn times(session: &Situation) -> Option<TokenTimes> {
    let token = session.token().filter(|_| session.holds_token())?;
    let wall = |at| session.clock.wall(at);
    let promised_until = token.issued() + token.promises().end();
    Some(TokenTimes {
        issued_at: wall(token.issued()),
        refresh_at: (!session.paused).then(|| wall(schedule::refresh_time(session, token))),
        promised_until: (promised_until > session.now).then(|| wall(promised_until)),
        expires_at: wall(token.issued() + session.life.whole()),
    })
}
