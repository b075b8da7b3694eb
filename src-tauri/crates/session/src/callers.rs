//! Who gets the token now, with what promise, and who waits.

use roomkey_protocol::Failure;

use crate::session::{Order, Phase, Session};
use crate::time::Millis;
use crate::token::{Token, Trust};
use crate::{Call, Effect, Promise, Want, words};

#[derive(Debug)]
pub(crate) struct Caller<C> {
    pub who: C,
    want: Want,
    /// A request it waited for failed. It takes what there is instead of waiting again.
    pub saw_failure: bool,
    pub saw_new_token: bool,
    pub saw_sign_in: bool,
    knows_of_wait: bool,
}

impl<C> Caller<C> {
    pub fn new(who: C, want: Want) -> Self {
        Self {
            who,
            want,
            saw_failure: false,
            saw_new_token: false,
            saw_sign_in: false,
            knows_of_wait: false,
        }
    }
}

/// What must happen before a caller can be answered, the most pressing last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// As soon as open promises allow.
    Refresh,
    Check,
    RefreshNow,
    SignIn,
}

enum Ruling {
    /// The token, promised up to this age.
    Until(Millis),
    Refuse(Failure),
    Wait(Option<Need>),
}

impl<C: Clone> Session<C> {
    pub(crate) fn answer_callers(&mut self) {
        self.need = None;
        for mut caller in std::mem::take(&mut self.callers) {
            let answer = match self.rule_on(&caller) {
                Ruling::Until(age) => self.promise(caller.want, age),
                Ruling::Refuse(failure) => Err(failure),
                Ruling::Wait(need) => {
                    self.need = self.need.max(need);
                    if need == Some(Need::Refresh) {
                        self.begin_wait(&mut caller);
                    }
                    self.callers.push(caller);
                    continue;
                }
            };
            self.effects.push_back(Effect::Answer(caller.who, answer));
        }
    }

    /// The steady time up to which gateway requests may use the token without asking.
    pub fn open_to_calls_until(&self) -> Option<Millis> {
        let token = self
            .token()
            .filter(|_| !self.token_may_change() && self.order.is_none())?;
        let until = token.issued + self.life.longest();
        let trusted = token.trust == Trust::Full && !self.paused;
        (trusted && until > self.clock.now).then_some(until)
    }

    pub(crate) fn token_may_change(&self) -> bool {
        self.flight
            .as_ref()
            .is_some_and(|flight| flight.call != Call::Check)
    }

    fn rule_on(&self, caller: &Caller<C>) -> Ruling {
        if self.order == Some(Order::SignOut) {
            return Ruling::Refuse(words::signed_out());
        }
        if self.order.is_some() || self.token_may_change() {
            return Ruling::Wait(None);
        }
        let now = self.clock.now;
        // The outage, when waiting for another try would not help this caller.
        let outage = self
            .trouble
            .as_ref()
            .filter(|trouble| caller.saw_failure || trouble.not_before > now)
            .map(|trouble| &trouble.failure);
        match &self.phase {
            Phase::SignedOut => Ruling::Refuse(words::signed_out()),
            Phase::Live(token) => self.rule_with_token(caller, token, outage),
            Phase::Lost(_) if self.paused => Ruling::Refuse(words::paused()),
            Phase::Lost(reason) => match (self.may_sign_in_from(*reason, true), outage) {
                // A token that died as soon as it came is no reason to sign in over and over.
                (Some(from), None) if from <= now && !caller.saw_sign_in => {
                    Ruling::Wait(Some(Need::SignIn))
                }
                (Some(from), Some(outage)) if from <= now => Ruling::Refuse(outage.clone()),
                _ => Ruling::Refuse(self.loss(*reason)),
            },
        }
    }

    fn rule_with_token(
        &self,
        caller: &Caller<C>,
        token: &Token,
        outage: Option<&Failure>,
    ) -> Ruling {
        let (now, life) = (self.clock.now, self.life);
        let wait_or_fail = |need| match outage {
            Some(outage) => Ruling::Refuse(outage.clone()),
            None => Ruling::Wait(Some(need)),
        };
        match caller.want {
            Want::Refresh if caller.saw_new_token => return Ruling::Until(token.age(now)),
            Want::Refresh => return wait_or_fail(Need::RefreshNow),
            Want::AtLeast(asked) if asked > life.longest() => {
                return Ruling::Refuse(words::too_long(asked, life));
            }
            _ => {}
        }
        // No checks run during a pause, so make up for them when the token is wanted.
        let unchecked = self.paused
            && !caller.saw_failure
            && self
                .policy
                .check_every
                .is_some_and(|every| now >= token.confirmed + every);
        if token.trust == Trust::None {
            return wait_or_fail(Need::Check);
        }
        if (token.trust == Trust::CheckFirst || unchecked) && outage.is_none() {
            return Ruling::Wait(Some(Need::Check));
        }
        self.rule_on_promise(caller, token, outage)
    }

    fn rule_on_promise(
        &self,
        caller: &Caller<C>,
        token: &Token,
        outage: Option<&Failure>,
    ) -> Ruling {
        let (now, life) = (self.clock.now, self.life);
        let age = token.age(now);
        let (asked, insists) = match caller.want {
            Want::AtLeast(asked) => (asked, true),
            Want::Copy => (life.whole() / 2, false),
            Want::Token => (life.whole() / 4, false),
            Want::Call | Want::Refresh => (0, false),
        };
        let (full, promised) = match caller.want {
            Want::Copy => (life.deadline(), token.promised),
            _ => ((age + asked).min(life.deadline()), token.promise_end()),
        };
        let usable = age < life.longest();
        let covers = usable && age + asked <= life.deadline();
        let will_do = covers || (usable && !insists);

        // No refresh is to be had, or it has just been had.
        let yielding = now < self.yield_until && will_do;
        if self.paused || outage.is_some() || caller.saw_new_token || yielding {
            return match outage {
                _ if will_do => Ruling::Until(full),
                _ if self.paused => Ruling::Refuse(words::paused()),
                Some(outage) => Ruling::Refuse(outage.clone()),
                None => Ruling::Refuse(words::too_slow()),
            };
        }
        if caller.want == Want::Call && usable {
            return Ruling::Until(full);
        }

        // While someone waits for the open promises to end, nobody may make them longer.
        let someone_waits = self.need.is_some();
        let refresh_age = if someone_waits {
            promised
        } else {
            promised.max(life.due())
        };
        let imminent = refresh_age - age <= life.guard();
        let limit = if someone_waits {
            promised
        } else {
            life.deadline()
        };
        let satisfied = age + asked <= limit || (promised > age && !insists);
        if usable && satisfied && !imminent {
            Ruling::Until(full.min(limit))
        } else {
            Ruling::Wait(Some(Need::Refresh))
        }
    }

    fn promise(&mut self, want: Want, age: Millis) -> Result<Promise, Failure> {
        let Phase::Live(token) = &mut self.phase else {
            return Err(words::signed_out());
        };
        match want {
            Want::Token | Want::AtLeast(_) => token.promised = token.promised.max(age),
            Want::Copy => token.copied = age,
            Want::Call | Want::Refresh => {}
        }
        Ok(Promise {
            good_until: self.clock.exact_wall(token.issued + age),
            expires_at: self.clock.wall(token.issued + self.life.whole()),
        })
    }

    fn begin_wait(&mut self, caller: &mut Caller<C>) {
        let Phase::Live(token) = &mut self.phase else {
            return;
        };
        if caller.want == Want::Copy {
            token.copied = 0;
        }
        let until = token.issued + token.free_at(self.life);
        if until - self.clock.now > self.life.guard() && !caller.knows_of_wait {
            caller.knows_of_wait = true;
            self.effects
                .push_back(Effect::Waiting(caller.who.clone(), self.clock.wall(until)));
        }
    }
}
