//! Who gets the token now, with what promise, and who waits.

use roomkey_protocol::Failure;

use crate::promises::{Obstacle, Program};
use crate::session::{Order, Phase, Session};
use crate::time::{LONGEST_REQUEST, Millis, TICK};
use crate::token::{Token, Trust};
use crate::{Call, Effect, Promise, Want, words};

/// A caller hears of a slow server after this long, which is more than a tick and a refresh's wait
/// for calls together.
const SLOW: Millis = 3 * TICK;

#[derive(Debug)]
pub(crate) struct Caller<C> {
    pub who: C,
    want: Want,
    /// The program that the token is for, if its end will be reported.
    program: Option<Program>,
    /// When it asked, or last waited for others who have the token and not for the server.
    since: Millis,
    /// A request it waited for failed. It takes what there is instead of waiting again.
    pub saw_failure: bool,
    pub saw_new_token: bool,
    pub saw_sign_in: bool,
    /// What it was last told of its wait, and until when.
    told: Option<(Obstacle, Millis)>,
}

impl<C> Caller<C> {
    pub fn new(who: C, want: Want, program: Option<Program>, since: Millis) -> Self {
        Self {
            who,
            want,
            program,
            since,
            saw_failure: false,
            saw_new_token: false,
            saw_sign_in: false,
            told: None,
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
                Ruling::Until(age) => self.promise(caller.want, caller.program, age),
                Ruling::Refuse(failure) => Err(failure),
                Ruling::Wait(need) => {
                    self.need = self.need.max(need);
                    if need == Some(Need::Refresh) {
                        self.make_way_for(caller.want);
                    }
                    self.explain_wait(&mut caller, need);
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
        let trusted = token.trust == Trust::Full && !token.refused && !self.paused;
        (trusted && until > self.clock.now).then_some(until)
    }

    pub(crate) fn token_may_change(&self) -> bool {
        let own = self
            .flight
            .as_ref()
            .is_some_and(|it| it.call != Call::Check);
        own || self.twins.signing_in.is_some() || self.pages.have_news
    }

    pub(crate) fn is_refreshing(&self) -> bool {
        let flight = self.flight.as_ref();
        flight.is_some_and(|flight| matches!(flight.call, Call::Refresh { .. }))
    }

    pub(crate) fn refresh_is_demanded(&self) -> bool {
        self.callers.iter().any(|it| it.want == Want::Refresh)
    }

    fn rule_on(&self, caller: &Caller<C>) -> Ruling {
        if self.order.is_none_or(|order| order == Order::SignOut) && self.is_signed_out() {
            return Ruling::Refuse(words::signed_out());
        }
        if self.order.is_some() || self.token_may_change() {
            return Ruling::Wait(None);
        }
        let now = self.clock.now;
        // The outage, when waiting for another try would not help this caller.
        let barred = caller.want != Want::Refresh && self.barred_until() > now;
        let outage = self
            .trouble
            .as_ref()
            .filter(|_| caller.saw_failure || barred)
            .map(|trouble| &trouble.failure);
        match &self.phase {
            Phase::SignedOut => Ruling::Refuse(words::signed_out()),
            Phase::Live(token) if token.refused => Ruling::Wait(None),
            Phase::Live(token) => self.rule_with_token(caller, token, outage),
            Phase::Lost(_) if self.paused => Ruling::Refuse(words::paused()),
            Phase::Lost(_) if self.twins.being_checked || self.awaits_page() => Ruling::Wait(None),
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
            Want::AtLeast(1..) if self.pages.hold_token => {
                return Ruling::Refuse(words::page_has_control());
            }
            Want::AtLeast(1..) if self.awaits_page() => return Ruling::Wait(None),
            _ => {}
        }
        // No checks run during a pause, so make up for them when the token is wanted.
        let unchecked = self.paused
            && !caller.saw_failure
            && self
                .policy
                .check_every
                .is_some_and(|every| now >= token.confirmed + every);
        if token.trust >= Trust::Withheld {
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
        // Nothing can be promised of a token that a page renews.
        let want = match self.page_has_control() {
            true => Want::Call,
            false => caller.want,
        };
        let (asked, insists) = match want {
            Want::AtLeast(asked) => (asked, true),
            Want::Copy => (life.whole() / 2, false),
            Want::Token => (life.whole() / 4, false),
            Want::Call | Want::Refresh => (0, false),
        };
        let promised = match want {
            Want::Copy => token.promises.end_without_copy(),
            _ => token.promises.end(),
        };
        let (full, most) = match want {
            Want::Copy => (life.deadline(), life.deadline()),
            _ if insists || self.paused => (age + asked, life.deadline()),
            _ => (age + asked, life.usual_limit().max(promised)),
        };
        let usable = age < life.longest();
        let covers = usable && age + asked <= life.deadline();
        let will_do = covers || (usable && !insists);

        // No refresh is to be had, or it has just been had.
        let yielding = now < self.yield_until && will_do;
        if self.paused || outage.is_some() || caller.saw_new_token || yielding {
            return match outage {
                _ if will_do && most - age > life.guard() => Ruling::Until(full.min(most)),
                _ if covers && insists => Ruling::Until(full),
                _ if will_do => Ruling::Until(full.min(life.longest())),
                _ if self.paused => Ruling::Refuse(words::paused()),
                Some(outage) => Ruling::Refuse(outage.clone()),
                None => Ruling::Refuse(words::too_slow()),
            };
        }
        if want == Want::Call && usable {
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
        let limit = if someone_waits { promised } else { most };
        let satisfied = age + asked <= limit || (promised > age && !insists);
        if usable && satisfied && !imminent {
            Ruling::Until(full.min(limit))
        } else {
            Ruling::Wait(Some(Need::Refresh))
        }
    }

    fn promise(
        &mut self,
        want: Want,
        program: Option<Program>,
        age: Millis,
    ) -> Result<Promise, Failure> {
        let Phase::Live(token) = &mut self.phase else {
            return Err(words::signed_out());
        };
        match want {
            Want::Token | Want::AtLeast(_) => token.promises.add(program, age),
            Want::Copy => token.promises.add_copy(age),
            Want::Call | Want::Refresh => {}
        }
        Ok(Promise {
            good_until: self.clock.exact_wall(token.issued + age),
            expires_at: self.clock.wall(token.issued + self.life.whole()),
        })
    }

    /// Ends the promises that nobody relies on once this caller has a new token.
    fn make_way_for(&mut self, want: Want) {
        match (self.token_mut(), want) {
            (Some(token), Want::Copy) => token.promises.copy = 0,
            (Some(token), Want::AtLeast(_)) => token.promises.drop_ended(),
            _ => {}
        }
    }

    /// Says so once for each obstacle, and again if the wait outlasts what was said.
    fn explain_wait(&mut self, caller: &mut Caller<C>, need: Option<Need>) {
        let now = self.clock.now;
        let found = match self.token().filter(|_| need == Some(Need::Refresh)) {
            Some(token) => self.obstacle_to_refresh(token),
            None => None,
        };
        if found.is_some() {
            caller.since = now;
        }
        let slow = || {
            let twin = self.twins.signing_in.clone();
            let obstacle = twin.map_or(Obstacle::Server, Obstacle::Twin);
            (now - caller.since >= SLOW).then_some((obstacle, now + LONGEST_REQUEST))
        };
        let Some((obstacle, until)) = found.or_else(slow) else {
            return;
        };
        let knows = |(told, end): &(Obstacle, Millis)| *told == obstacle && now < *end;
        if !caller.told.as_ref().is_some_and(knows) {
            caller.told = Some((obstacle.clone(), until));
            self.obstacles.extend(self.in_account.then_some(obstacle));
            self.effects
                .push_back(Effect::Waiting(caller.who.clone(), self.clock.wall(until)));
        }
    }

    fn obstacle_to_refresh(&self, token: &Token) -> Option<(Obstacle, Millis)> {
        let promised = token.issued + token.free_at(self.life);
        let yielded = self.yield_until.min(token.issued + self.life.deadline());
        let (obstacle, until) = if yielded > promised {
            (Obstacle::Call, yielded)
        } else {
            (token.promises.longest_holder(), promised)
        };
        (until > self.clock.now + self.life.guard()).then_some((obstacle, until))
    }
}
