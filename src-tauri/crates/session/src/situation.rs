//! How a session stands at one moment. The rules that decide something read this, and cannot
//! change it.

use roomkey_protocol::internal::Reason;

use crate::backoff::Outage;
use crate::callers::Demand;
use crate::event::{Attempt, Call, Policy};
use crate::flights::Flights;
use crate::sharing::SharedPages;
use crate::standing::{SignInHistory, Standing, Twins};
use crate::time::{Clock, Life, Millis};
use crate::token::{LastTry, Token, Trust};

#[derive(Debug)]
pub(crate) enum Phase {
    SignedOut,
    Live(Token),
    Lost(Reason),
}

impl Phase {
    pub fn token(&self) -> Option<&Token> {
        match self {
            Self::Live(token) => Some(token),
            _ => None,
        }
    }

    pub fn token_mut(&mut self) -> Option<&mut Token> {
        match self {
            Self::Live(token) => Some(token),
            _ => None,
        }
    }
}

/// What the user told us to do, held until no request is in flight and kept until it is done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OrderInHand {
    SignIn(Attempt),
    SignOut,
}

pub(crate) struct Situation<'a> {
    pub now: Millis,
    pub clock: &'a Clock,
    pub policy: &'a Policy,
    pub phase: &'a Phase,
    pub paused: bool,
    /// The keeper is stopping, so no request is begun unasked.
    pub closing: bool,
    /// The lifetime of the current token, or of the last one.
    pub life: Life,
    pub standing: Standing,
    pub twins: &'a Twins,
    pub history: &'a SignInHistory,
    pub pages: &'a SharedPages,
    pub order: Option<OrderInHand>,
    pub flights: &'a Flights,
    pub outage: Option<&'a Outage>,
    /// A refresh that gave way to a slow call is not tried again before this, or the deadline.
    pub yield_until: Millis,
    pub demand: Demand,
}

impl<'a> Situation<'a> {
    pub fn token(&self) -> Option<&'a Token> {
        self.phase.token()
    }

    pub fn is_signed_out(&self) -> bool {
        matches!(self.phase, Phase::SignedOut) || self.order == Some(OrderInHand::SignOut)
    }

    /// Whether the token is still worth keeping.
    pub fn holds_token(&self) -> bool {
        self.token().is_some() && !self.is_signed_out()
    }

    /// A token that is past its time counts as lost even while the server's word is awaited.
    pub fn lost_because(&self) -> Option<Reason> {
        match self.phase {
            Phase::SignedOut => None,
            Phase::Lost(reason) => Some(*reason),
            Phase::Live(token) => {
                (token.age(self.now) >= self.life.whole()).then_some(Reason::Expired)
            }
        }
    }

    pub fn token_may_change(&self) -> bool {
        self.flights.call().is_some_and(|call| call != Call::Check)
            || self.twins.signing_in.is_some()
            || self.pages.report().have_news
    }

    /// The token, if the server has vouched for it and nothing under way can end it.
    pub fn trusted_token(&self) -> Option<&'a Token> {
        let token = self.token().filter(|_| !self.token_may_change())?;
        (token.trust() == Trust::Full && !token.is_refused()).then_some(token)
    }

    /// The steady time up to which gateway calls may use the token without asking.
    pub fn open_to_calls_until(&self) -> Option<Millis> {
        let until = self.trusted_token()?.issued() + self.life.longest();
        (self.order.is_none() && !self.paused && until > self.now).then_some(until)
    }

    /// Whether a twin's sign-in could end a session that someone relies on.
    pub fn has_session_to_lose(&self) -> bool {
        self.token().is_some_and(|token| {
            let promised = token.age(self.now) < token.free_at(self.life);
            self.lost_because().is_none() || promised
        })
    }

    /// Whether the server is being asked about a token that is in doubt.
    pub fn is_being_checked(&self) -> bool {
        let in_doubt = self.token().is_some_and(|it| it.trust() != Trust::Full);
        in_doubt && self.flights.call().is_some() && self.outage.is_none()
    }

    /// Whether stopping now could lose a token, or leave a session open.
    pub fn is_busy(&self) -> bool {
        self.flights.call().is_some_and(|call| call != Call::Check)
            || self.flights.has_overdue()
            || self.order.is_some()
    }

    pub fn awaits_page(&self) -> bool {
        self.pages.are_awaited(self.now)
    }

    /// Whether a reply or a page may yet bring the token that follows this one.
    pub fn successor_may_come(&self) -> bool {
        let pages = self.pages.report();
        !self.flights.is_empty() || pages.have_news || (self.awaits_page() && !pages.erased_token)
    }

    /// Whether no order or sign-in stands in the way of a page's token.
    pub fn can_follow_page(&self) -> bool {
        let call = self.flights.call();
        self.order.is_none()
            && !self.closing
            && matches!(call, None | Some(Call::Check | Call::Refresh { .. }))
    }

    /// The end of the wait that `Retry-After` asked for, or the token's last try if that is sooner.
    pub fn barred_until(&self) -> Millis {
        let asked_for = self.outage.map_or(Millis::MIN, |it| it.not_before);
        match self.token().map(|token| (token.issued(), token.last_try())) {
            Some((issued, LastTry::AtAge(age))) => asked_for.min(issued + age),
            _ => asked_for,
        }
    }

    /// The time up to which a refresh gives way to a slow call.
    pub fn yields_until(&self, token: &Token) -> Millis {
        self.yield_until.min(token.issued() + self.life.deadline())
    }
}
