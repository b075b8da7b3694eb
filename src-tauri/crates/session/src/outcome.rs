//! What each reply from the server, or the lack of one, does to the session.

use roomkey_protocol::{Code, Delivery, Failure, Reason};

use crate::news::Told;
use crate::promises::Promises;
use crate::schedule::GATEWAY_HOLD;
use crate::session::{Flight, Phase, Session, Trouble};
use crate::sign_in::Tries;
use crate::time::{HOUR, Millis, Now};
use crate::token::{LastTry, Token, Trust};
use crate::{Attempt, Call, Outcome, Ticket, words};

impl<C: Clone> Session<C> {
    /// Reports how the request of the last [`crate::Effect::Send`] ended.
    pub fn finish(&mut self, now: Now, outcome: Outcome) {
        self.step(now, |session| {
            if let Some(flight) = session.flight.take() {
                session.apply(&flight, outcome);
            }
        });
    }

    /// The refresh in flight has had its time. Others may follow it, and its reply still counts.
    pub(crate) fn stop_waiting(&mut self, now: Now, failure: Failure) {
        self.step(now, |session| {
            if let Some(flight) = session.flight.take() {
                session.note_outage(&flight, failure, None, Delivery::Unknown);
                session.overdue.push(flight);
            }
        });
    }

    pub(crate) fn finish_overdue(&mut self, now: Now, ticket: Ticket, outcome: Outcome) {
        self.step(now, |session| {
            let is_it = |flight: &Flight| flight.ticket == Some(ticket);
            let Some(index) = session.overdue.iter().position(is_it) else {
                return;
            };
            let flight = session.overdue.remove(index);
            match outcome {
                Outcome::Granted { .. } => {
                    // A later refresh presented the token that this one has replaced.
                    session
                        .flight
                        .take_if(|it| matches!(it.call, Call::Refresh { .. }));
                    session.apply(&flight, outcome);
                }
                Outcome::Refused => session.lose_token(),
                _ => {}
            }
        });
    }

    fn apply(&mut self, flight: &Flight, outcome: Outcome) {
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
                if flight.twin_signed_in {
                    token.note_twin_sign_in();
                }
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
                    token.distrust(Trust::Withheld);
                }
            }
            (Call::UserSignIn(_), _) | (Call::AutoSignIn, Outcome::HeldBack) => {}
            // An account's driver reports when the slow request has ended.
            (_, Outcome::HeldBack) if self.in_account => self.yield_until = Millis::MAX,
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
                self.note_outage(flight, failure, retry_after, delivery);
            }
        }
    }

    pub(crate) fn begin(&mut self, token: Token, call: Call) {
        self.phase = Phase::Live(token);
        self.overdue.clear();
        self.lost_to_twin = false;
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
        if flight.interrupted || flight.twin_signed_in {
            return token.learn_least_age(flight.sent - flight.gap, server_time, life);
        }
        token.confirm(now, now - flight.sent, server_time, life);
        // Once a refresh is due, only its success is a recovery: it may be all that fails.
        if token.age(now) < life.due() {
            self.tell_recovery();
        }
    }

    fn lose_token(&mut self) {
        let (now, life) = (self.clock.now, self.life);
        let successor_may_come =
            self.wait_for_page() || self.flight.is_some() || !self.overdue.is_empty();
        let in_browser = self.token().is_some_and(|it| self.is_ended_in_browser(it));
        let twin_signing_in = self.twins.signing_in.is_some();
        let Some(token) = self.token_mut() else {
            return;
        };
        if successor_may_come {
            token.refused = true;
            return;
        }
        let ran_out = token.age(now) >= life.certain();
        let by_twin = !ran_out && (token.twin_signed_in || twin_signing_in);
        let reason = if ran_out || (token.trust >= Trust::Withheld && !by_twin && !in_browser) {
            Reason::Expired
        } else {
            Reason::Displaced
        };
        self.phase = Phase::Lost(reason);
        self.lost_to_twin = by_twin;
        self.trouble = None;
    }

    fn note_outage(
        &mut self,
        flight: &Flight,
        failure: Failure,
        retry_after: Option<Millis>,
        delivery: Delivery,
    ) {
        let (now, life) = (self.clock.now, self.life);
        let is_refresh = matches!(flight.call, Call::Refresh { .. });
        let mut callers_needed_it = flight.call != Call::Check || self.paused;
        let mut longest_pause = life.longest_pause(self.token().is_some());
        let not_before = now + retry_after.unwrap_or(0).clamp(0, HOUR);
        if let Some(token) = self.token_mut() {
            if is_refresh && delivery == Delivery::Unknown {
                token.distrust(trust_after_unanswered_refresh(&failure));
                token.promises = Promises::default();
            } else if token.trust == Trust::CheckFirst {
                token.trust = Trust::Full;
            }
            callers_needed_it |= token.trust >= Trust::Withheld || token.doubt.is_some();

            let age = token.age(now);
            let left = life.certain() - age;
            if left > 0 {
                longest_pause = longest_pause.min(life.shortest_pause().max(left / 4));
            }
            if not_before > now && left > 0 && token.last_try == LastTry::Unplanned {
                let in_time = Some(life.longest()).filter(|at| *at > age);
                token.last_try = LastTry::AtAge(in_time.unwrap_or(age + left / 2));
            }
        }
        for caller in &mut self.callers {
            caller.saw_failure |= callers_needed_it;
        }

        let before = self.trouble.take();
        let count = before.as_ref().map_or(0, |trouble| trouble.count);
        let pause = (life.shortest_pause() << count.min(16)).min(longest_pause);
        self.trouble = Some(Trouble {
            failure,
            count: count.saturating_add(1),
            refresh_failed: is_refresh || before.is_some_and(|trouble| trouble.refresh_failed),
            last_try: flight.sent,
            retry_at: flight.sent + self.jitter.i64(pause / 2..=pause),
            not_before,
        });
        let next_try = self.barred_until();
        if let Some(trouble) = self.trouble.as_mut().filter(|_| not_before > now) {
            let wall = |at| self.clock.wall(at);
            trouble.failure.next = words::told_to_wait(wall(now), wall(not_before), wall(next_try));
        }
    }

    pub(crate) fn finish_sign_out(&mut self) {
        self.phase = Phase::SignedOut;
        self.order = None;
        self.overdue.clear();
        self.lost_to_twin = false;
        self.paused = false;
        self.trouble = None;
        self.told = Told::Nothing;
        self.tries = Tries {
            rejected: false,
            ..self.tries
        };
    }
}

/// A reply that came and could not be read shows that the server is done with the request.
fn trust_after_unanswered_refresh(failure: &Failure) -> Trust {
    match failure.code {
        Code::ReplyTooLarge | Code::NotControlRoom => Trust::Withheld,
        _ => Trust::MaybeReplaced,
    }
}
