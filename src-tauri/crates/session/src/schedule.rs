//! Which request goes to the server next, and when.

use crate::callers::Need;
use crate::session::{Flight, Order, Phase, Session};
use crate::time::{LONGEST_REQUEST, Millis, SECOND};
use crate::token::{LastTry, Token, Trust};
use crate::{Call, Effect};

/// The longest that a refresh holds new requests back for one that is slow. After that it gives
/// way, so one upload cannot stall every client.
pub const GATEWAY_HOLD: Millis = 5 * SECOND;

impl<C: Clone> Session<C> {
    pub(crate) fn send_due_call(&mut self) {
        let now = self.clock.now;
        if self.order == Some(Order::SignOut) && self.flight.is_none() && self.token().is_none() {
            self.finish_sign_out();
        }
        let Some((_, call)) = self.next_call().filter(|(at, _)| *at <= now) else {
            return;
        };
        if !self.in_account {
            self.tries.count_ahead(call);
        }
        let barred = self.trouble.as_ref().is_some_and(|it| now < it.not_before);
        let on_our_own = self.order.is_none() && !self.refresh_is_demanded();
        if barred
            && on_our_own
            && let Some(token) = self.token_mut()
        {
            token.last_try = LastTry::Spent;
        }
        self.flight = Some(Flight {
            call,
            ticket: None,
            sent: now,
            gap: 0,
            interrupted: false,
            twin_signed_in: false,
        });
        self.effects.push_back(Effect::Send(call));
    }

    pub(crate) fn next_call(&self) -> Option<(Millis, Call)> {
        if self.flight.is_some() {
            return None;
        }
        let now = self.clock.now;
        match (self.order, &self.phase) {
            (Some(Order::SignIn(attempt)), _) => Some((now, Call::UserSignIn(attempt))),
            (Some(Order::SignOut), _) => Some((now, Call::LogOut)),
            (None, _) if self.closing || self.pages.have_news => None,
            (None, Phase::SignedOut) => None,
            (None, Phase::Live(token)) if token.refused => None,
            (None, Phase::Lost(_)) if self.awaits_page() => None,
            (None, Phase::Lost(reason)) => {
                let asked = self.need == Some(Need::SignIn);
                let allowed = self.may_sign_in_from(*reason, asked)?;
                Some((allowed.max(self.earliest(asked)), Call::AutoSignIn))
            }
            (None, Phase::Live(token)) => self.next_call_with(token),
        }
    }

    fn next_call_with(&self, token: &Token) -> Option<(Millis, Call)> {
        let now = self.clock.now;
        if self.need == Some(Need::RefreshNow) {
            return Some((
                self.earliest(true),
                Call::Refresh {
                    may_wait: GATEWAY_HOLD,
                },
            ));
        }
        let asked = self.need.is_some();
        let check_wanted = self.need == Some(Need::Check)
            || token.trust == Trust::CheckFirst
            || (token.trust == Trust::Withheld && self.trouble.is_none());
        if self.paused && !asked {
            return None;
        }

        let refresh_at = self.refresh_time(token);
        // Even at the deadline there is time for the calls that have only just begun.
        let least_wait = GATEWAY_HOLD.min((self.life.whole() - self.life.deadline()) / 4);
        let hurried = Call::Refresh {
            may_wait: least_wait,
        };
        if token.trust == Trust::MaybeReplaced {
            return Some((refresh_at, hurried));
        }
        if !self.paused && refresh_at <= now && token.doubt.is_none() {
            // The refresh says as much about the session as a check would.
            let may_wait = least_wait.max(self.life.deadline() - token.age(now));
            return Some((refresh_at, Call::Refresh { may_wait }));
        }
        if check_wanted {
            let after_last = token.confirmed + self.life.shortest_pause();
            return Some((after_last.max(self.earliest(asked)), Call::Check));
        }

        let check_at = match (&self.trouble, token.doubt) {
            (Some(_), doubt) => Some(self.earliest(asked && doubt.is_some())),
            (None, Some(_)) => Some(now),
            (None, None) => self.policy.check_every.map(|every| token.confirmed + every),
        };
        // A check that hung would hold the refresh up, unless it is what the refresh waits for.
        let room = if token.doubt.is_some() {
            0
        } else {
            self.life.patience()
        };
        match check_at {
            Some(at) if at.max(now) + room < refresh_at => Some((at, Call::Check)),
            _ => Some((refresh_at, hurried)),
        }
    }

    /// When the token is next refreshed if nothing else happens.
    pub(crate) fn refresh_time(&self, token: &Token) -> Millis {
        if token.trust == Trust::MaybeReplaced {
            return self.earliest(self.need.is_some()).max(token.issued);
        }
        let asked = self.need == Some(Need::Refresh);
        let due = if asked { 0 } else { self.life.due() };
        let due = due.max(self.left_to_page(token));
        let yielded = self.yield_until.min(token.issued + self.life.deadline());
        (token.issued + due.max(token.free_at(self.life)))
            .max(yielded)
            .max(self.earliest(asked))
    }

    /// How long a refresh that is sent now has the session to itself, and how long its reply is
    /// listened for. The first is shorter when waiting would leave no time for another try.
    pub(crate) fn refresh_limits(&self) -> (Millis, Millis) {
        let left = self.token().map_or(0, |token| {
            token.dead_at(self.life) - token.age(self.clock.now)
        });
        let limit = |time: Millis| time.clamp(self.life.patience(), LONGEST_REQUEST);
        (limit(left / 5), limit(left))
    }

    /// The end of the wait that `Retry-After` asked for, or the token's last try if that is sooner.
    pub(crate) fn barred_until(&self) -> Millis {
        let asked_for = self
            .trouble
            .as_ref()
            .map_or(Millis::MIN, |it| it.not_before);
        match self.token().map(|token| (token.issued, token.last_try)) {
            Some((issued, LastTry::AtAge(age))) => asked_for.min(issued + age),
            _ => asked_for,
        }
    }

    /// A waiting caller cuts a back-off short, but only `roomkey refresh` a `Retry-After`.
    fn earliest(&self, asked: bool) -> Millis {
        self.trouble.as_ref().map_or(Millis::MIN, |trouble| {
            let hurried = trouble.last_try + self.life.shortest_pause();
            let at = if asked {
                hurried.min(trouble.retry_at)
            } else {
                trouble.retry_at
            };
            if self.refresh_is_demanded() {
                at
            } else {
                at.max(self.barred_until())
            }
        })
    }
}
