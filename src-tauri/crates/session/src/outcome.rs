//! What each reply from the server, or the lack of one, does to the session.

use roomkey_protocol::{Delivery, Failure, Reason};

use crate::news::Told;
use crate::schedule::GATEWAY_HOLD;
use crate::session::{Flight, Phase, Session, Trouble};
use crate::sign_in::Tries;
use crate::time::{HOUR, Millis, Now};
use crate::token::{Token, Trust};
use crate::{Attempt, Call, Outcome};

impl<C: Clone> Session<C> {
    /// Reports how the request of the last [`crate::Effect::Send`] ended.
    pub fn finish(&mut self, now: Now, outcome: Outcome) {
        self.step(now, |session| {
            if let Some(flight) = session.flight.take() {
                session.land(&flight, outcome);
            }
        });
    }

    fn land(&mut self, flight: &Flight, outcome: Outcome) {
        let now = self.clock.now;
        self.count_sign_in(flight.call, &outcome);
        if matches!(flight.call, Call::UserSignIn(_)) {
            self.order = None;
        }
        match (flight.call, outcome) {
            (Call::LogOut, _) => self.finish_sign_out(),
            (
                call,
                Outcome::Granted {
                    life,
                    server_time,
                    multi_session,
                    waited,
                },
            ) => {
                let issued = (flight.sent + waited).min(now);
                let mut token = Token::new(issued, server_time, now);
                token.note_gap(flight.gap);
                self.life = life;
                self.multi_session = multi_session.or(self.multi_session);
                self.begin(token, call);
            }
            (_, Outcome::Confirmed { server_time }) => self.confirm(flight, server_time),
            (Call::UserSignIn(Attempt::Saved) | Call::AutoSignIn, Outcome::Refused) => {
                if let Phase::Lost(reason) = &mut self.phase {
                    *reason = Reason::Rejected;
                    self.trouble = None;
                }
            }
            // An unanswered sign-in may have ended the session we hold.
            (
                Call::UserSignIn(_),
                Outcome::Outage {
                    delivery: Delivery::Unknown,
                    ..
                },
            ) => {
                if let Some(token) = self.token_mut() {
                    token.distrust(Trust::None);
                }
            }
            (Call::UserSignIn(_), _) | (Call::AutoSignIn, Outcome::HeldBack) => {}
            (_, Outcome::HeldBack) => self.yield_until = now + GATEWAY_HOLD,
            (_, Outcome::Refused) => self.lose_token(),
            (
                _,
                Outcome::Outage {
                    failure,
                    retry_after,
                    delivery,
                },
            ) => {
                self.suffer(flight, failure, retry_after, delivery);
            }
        }
    }

    fn begin(&mut self, token: Token, call: Call) {
        self.phase = Phase::Live(token);
        self.trouble = None;
        self.yield_until = Millis::MIN;
        self.quiet_until = Millis::MIN;
        for caller in &mut self.callers {
            caller.saw_new_token = true;
            caller.saw_sign_in |= !matches!(call, Call::Refresh { .. });
        }
        if matches!(call, Call::UserSignIn(_)) {
            self.paused = false;
            self.told = Told::Nothing;
        }
        self.tell_recovery();
    }

    fn confirm(&mut self, flight: &Flight, server_time: Option<i64>) {
        let (now, life) = (self.clock.now, self.life);
        self.trouble = None;
        let Some(token) = self.token_mut() else {
            return;
        };
        if flight.interrupted {
            return token.learn_least_age(flight.sent - flight.gap, server_time, life);
        }
        token.confirm(now, now - flight.sent, server_time, life);
        // Once a refresh is due, only its success is a recovery: it may be all that fails.
        if token.age(now) < life.due() {
            self.tell_recovery();
        }
    }

    fn lose_token(&mut self) {
        let Some(token) = self.token() else { return };
        let ran_out = token.age(self.clock.now) >= self.life.certain();
        let killed_by_us = token.trust == Trust::None;
        let reason = if ran_out || killed_by_us {
            Reason::Expired
        } else {
            Reason::Displaced
        };
        self.phase = Phase::Lost(reason);
        self.trouble = None;
    }

    fn suffer(
        &mut self,
        flight: &Flight,
        failure: Failure,
        retry_after: Option<Millis>,
        delivery: Delivery,
    ) {
        let now = self.clock.now;
        let is_refresh = matches!(flight.call, Call::Refresh { .. });
        let mut callers_needed_it = flight.call != Call::Check || self.paused;
        if let Some(token) = self.token_mut() {
            if is_refresh && delivery == Delivery::Unknown {
                token.trust = Trust::None;
            } else if token.trust == Trust::CheckFirst {
                token.trust = Trust::Full;
            }
            callers_needed_it |= token.trust == Trust::None || token.doubt.is_some();
        }
        for caller in &mut self.callers {
            caller.saw_failure |= callers_needed_it;
        }

        let before = self.trouble.take();
        let count = before.as_ref().map_or(0, |trouble| trouble.count);
        let longest = self.life.longest_pause(self.token().is_some());
        let pause = (self.life.breath() << count.min(16)).min(longest);
        self.trouble = Some(Trouble {
            failure,
            count: count.saturating_add(1),
            refresh_failed: is_refresh || before.is_some_and(|trouble| trouble.refresh_failed),
            last_try: flight.sent,
            retry_at: flight.sent + self.jitter.i64(pause / 2..=pause),
            not_before: now + retry_after.unwrap_or(0).clamp(0, HOUR),
        });
    }

    pub(crate) fn finish_sign_out(&mut self) {
        self.phase = Phase::SignedOut;
        self.order = None;
        self.paused = false;
        self.trouble = None;
        self.told = Told::Nothing;
        self.tries = Tries {
            rejected: false,
            ..self.tries
        };
    }
}
