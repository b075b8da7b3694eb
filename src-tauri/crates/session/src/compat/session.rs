//! One session that is driven by itself, and so counts its own failed sign-ins.

use std::collections::VecDeque;

use roomkey_protocol::{Delivery, Failure, UnixMs};

use super::shown::{News, View};
use crate::callers::Asked;
use crate::event::{self, Attempt, Call, Grant, Policy, Promise, Ticket, Want};
use crate::record::Record;
use crate::schedule::GATEWAY_HOLD;
use crate::standing::{STRIKE_LIMIT, Standing};
use crate::time::{Life, Millis, Now};
use crate::{session, view};

#[derive(Debug, Clone, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Outcome {
    Granted { life: Life, server_time: Option<UnixMs>, multi_session: Option<bool>, waited: Millis },
    Confirmed { server_time: Option<UnixMs> },
    Refused,
    Outage { failure: Failure, retry_after: Option<Millis>, delivery: Delivery },
    HeldBack,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Effect<C> {
    Send(Call),
    Answer(C, Result<Promise, Failure>),
    Waiting(C, UnixMs),
    Notify(News),
}

#[derive(Debug)]
pub struct Session<C> {
    rules: session::Session<C>,
    effects: VecDeque<Effect<C>>,
}

impl<C: Clone> Session<C> {
    pub fn new(now: Now, policy: Policy, seed: u64) -> Self {
        let (rules, effects) = (session::Session::new(now, policy, seed), VecDeque::new());
        Self { rules, effects }
    }

    pub fn resume(now: Now, policy: Policy, seed: u64, record: &Record, has_token: bool) -> Self {
        let mut session = Self::new(now, policy, seed);
        session.rules = session::Session::recall(now, policy, seed, record, has_token);
        session.tick(now);
        session
    }

    delegate::delegate! {
        #[expr({ { $ } self.collect() })]
        to self.rules {
            pub fn tick(&mut self, now: Now);
            pub fn drop_callers(&mut self, now: Now, gone: impl Fn(&C) -> bool);
            pub fn set_paused(&mut self, now: Now, paused: bool);
            pub fn suspect(&mut self, now: Now);
            pub fn sign_in(&mut self, now: Now, attempt: Attempt);
            pub fn sign_out(&mut self, now: Now);
        }
        to self.rules {
            pub fn next_tick(&self) -> Option<Millis>;
            pub fn record(&self) -> Record;
        }
        to self.rules.situation() {
            pub fn open_to_calls_until(&self) -> Option<Millis>;
            pub fn holds_token(&self) -> bool;
            pub fn is_signed_out(&self) -> bool;
            #[field] pub fn life(&self) -> Life;
        }
        to self.rules.situation().standing { pub fn withholds_secret(&self) -> bool; }
        to self.rules.situation().order { #[call(is_some)] pub fn has_order(&self) -> bool; }
        to self.effects { #[call(pop_front)] pub fn next_effect(&mut self) -> Option<Effect<C>>; }
    }

    pub fn view(&self) -> View {
        view::View::of(&self.rules.situation()).into()
    }

    #[rustfmt::skip]
    pub fn ask(&mut self, now: Now, who: C, want: Want) {
        self.rules.ask(now, who, Asked::new(want, Ticket::default()));
        self.collect();
    }

    pub fn set_policy(&mut self, now: Now, policy: Policy) {
        (self.rules).learn(self.rules.situation().standing, policy, None);
        self.tick(now);
    }

    pub fn reroute(&mut self, now: Now) {
        self.rules.tick(now);
        self.rules.retry_soon();
        self.tick(now);
    }

    #[rustfmt::skip]
    pub fn finish(&mut self, now: Now, outcome: Outcome) {
        let call = self.rules.situation().flights.call();
        let signs_in = matches!(call, Some(Call::AutoSignIn | Call::UserSignIn(_)));
        let sent_saved = matches!(call, Some(Call::AutoSignIn | Call::UserSignIn(Attempt::Saved)));
        self.count(|it| match outcome {
            Outcome::Granted { .. } if signs_in => (it.rejected, it.strikes) = (false, 0),
            Outcome::Refused if sent_saved => it.rejected = true,
            Outcome::HeldBack if sent_saved => it.strikes = it.strikes.max(STRIKE_LIMIT),
            Outcome::Outage { delivery: Delivery::NotActedOn, .. } => {
                it.strikes = it.strikes.saturating_sub(call.is_some_and(risks_account).into());
            }
            _ => {}
        });
        self.rules.finish(now, match outcome {
            Outcome::Granted { life, server_time, multi_session, waited } => {
                event::Outcome::Granted(Grant { life, server_time, multi_session, waited })
            }
            Outcome::Confirmed { server_time } => event::Outcome::Confirmed { server_time },
            Outcome::Refused => event::Outcome::Refused,
            Outcome::Outage { failure, retry_after, delivery } => {
                event::Outcome::Outage { failure: failure.into(), retry_after, delivery }
            }
            Outcome::HeldBack if signs_in => event::Outcome::Withheld,
            Outcome::HeldBack => event::Outcome::GaveWay { until: now.steady + GATEWAY_HOLD },
        });
        self.collect();
    }

    fn count(&mut self, change: impl FnOnce(&mut Standing)) {
        let session = self.rules.situation();
        let (mut standing, policy) = (session.standing, *session.policy);
        change(&mut standing);
        self.rules.learn(standing, policy, None);
    }

    fn collect(&mut self) {
        while let Some(effect) = self.rules.next_effect() {
            self.effects.extend(match effect {
                event::Effect::Answer(who, it) => Some(Effect::Answer(who, it.map_err(Into::into))),
                event::Effect::Waiting(who, wait) => Some(Effect::Waiting(who, wait.until)),
                event::Effect::Notify(news) => News::released(news).map(Effect::Notify),
            });
        }
        if let Some(call) = self.rules.situation().flights.unsent_call() {
            self.rules.note_handed_over(Ticket::default());
            self.count(|it| it.strikes = it.strikes.saturating_add(risks_account(call).into()));
            self.effects.push_back(Effect::Send(call));
        }
    }
}

fn risks_account(call: Call) -> bool {
    use Attempt::{Saved, Typed};
    matches!(call, Call::AutoSignIn | Call::UserSignIn(Saved | Typed))
}
