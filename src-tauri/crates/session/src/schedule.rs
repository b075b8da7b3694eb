//! Which request goes to the server next, and when.

use crate::callers::Need;
use crate::session::{Flight, Order, Phase, Session};
use crate::time::{Millis, SECOND};
use crate::token::{Token, Trust};
use crate::{Call, Effect};

/// The longest that new gateway requests are held at a stretch for one that is slow. After that
/// the refresh lets them through for as long again, so one upload cannot stall every client.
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
        self.tries.count_ahead(call);
        self.flight = Some(Flight {
            call,
            sent: now,
            gap: 0,
            interrupted: false,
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
            (None, Phase::SignedOut) => None,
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
            || (token.trust == Trust::None && self.trouble.is_none());
        if self.paused && !asked {
            return None;
        }

        let refresh_at = self.refresh_time(token);
        if !self.paused && refresh_at <= now && token.doubt.is_none() {
            // The refresh says as much about the session as a check would.
            let to_deadline = self.life.deadline() - token.age(now);
            let may_wait = to_deadline.max(self.life.guard() / 2);
            return Some((refresh_at, Call::Refresh { may_wait }));
        }
        if check_wanted {
            let after_last = token.confirmed + self.life.breath();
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
            _ => Some((
                refresh_at,
                Call::Refresh {
                    may_wait: self.life.guard() / 2,
                },
            )),
        }
    }

    /// When the token is next refreshed if nothing else happens.
    pub(crate) fn refresh_time(&self, token: &Token) -> Millis {
        let asked = self.need == Some(Need::Refresh);
        let due = if asked { 0 } else { self.life.due() };
        let yielded = self.yield_until.min(token.issued + self.life.deadline());
        (token.issued + due.max(token.free_at(self.life)))
            .max(yielded)
            .max(self.earliest(asked))
    }

    /// A waiting caller cuts a back-off short, but not a `Retry-After`.
    fn earliest(&self, asked: bool) -> Millis {
        self.trouble.as_ref().map_or(Millis::MIN, |trouble| {
            let hurried = trouble.last_try + self.life.breath();
            let at = if asked {
                hurried.min(trouble.retry_at)
            } else {
                trouble.retry_at
            };
            at.max(trouble.not_before)
        })
    }
}
