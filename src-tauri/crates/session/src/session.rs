//! One profile's session: its state, and the events that move it.

use std::collections::VecDeque;

use roomkey_protocol::{Failure, Reason};

use crate::callers::{Caller, Need};
use crate::news::Told;
use crate::promises::{Obstacle, Program};
use crate::sharing::Pages;
use crate::sign_in::Tries;
use crate::time::{Clock, Life, Millis, Now, TICK};
use crate::token::{Token, Trust};
use crate::{Attempt, Call, Effect, Policy, Ticket, Want};

/// The rules for one profile. `C` stands for a caller and comes back with its answer.
/// [`crate::Accounts`] drives one for each profile, and adds what profiles share.
///
/// After each event: store [`Session::record`] if it changed, then carry out every
/// [`Session::next_effect`], then call [`Session::tick`] no later than [`Session::next_tick`].
#[derive(Debug)]
pub struct Session<C> {
    pub(crate) clock: Clock,
    pub(crate) policy: Policy,
    pub(crate) phase: Phase,
    pub(crate) paused: bool,
    /// Of the current token, or the last one.
    pub(crate) life: Life,
    pub(crate) multi_session: Option<bool>,
    pub(crate) tries: Tries,
    /// False when the session is driven by itself, and so counts its own failed sign-ins.
    pub(crate) in_account: bool,
    pub(crate) twins: Twins,
    /// The last token was ended by a twin's sign-in.
    pub(crate) lost_to_twin: bool,
    /// Counts what twins have done that may have ended a session.
    pub(crate) twin_sign_ins: u64,
    pub(crate) pages: Pages,
    /// Until then a page may yet show itself, or the token that has replaced ours.
    pub(crate) awaits_page_until: Millis,
    pub(crate) order: Option<Order>,
    pub(crate) flight: Option<Flight>,
    /// Refreshes of the current token that others no longer wait for, but that may yet answer.
    pub(crate) overdue: Vec<Flight>,
    /// The keeper is stopping, so no request is begun unasked.
    pub(crate) closing: bool,
    pub(crate) trouble: Option<Trouble>,
    /// A refresh that gave way to a slow request is not tried again before this, or the deadline.
    pub(crate) yield_until: Millis,
    pub(crate) callers: Vec<Caller<C>>,
    /// The most that a waiting caller needs.
    pub(crate) need: Option<Need>,
    pub(crate) told: Told,
    pub(crate) quiet_until: Millis,
    pub(crate) jitter: fastrand::Rng,
    pub(crate) effects: VecDeque<Effect<C>>,
    /// For an account, the cause of each [`Effect::Waiting`] among the effects.
    pub(crate) obstacles: VecDeque<Obstacle>,
}

#[derive(Debug)]
pub(crate) enum Phase {
    SignedOut,
    Live(Token),
    Lost(Reason),
}

/// What the other profiles of the same account are doing, by their names.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Twins {
    /// Its sign-in is on its way, and may end this session.
    pub signing_in: Option<String>,
    /// It has a session, which a sign-in here may end.
    pub signed_in: Option<String>,
    /// That session may be over, and the server is being asked.
    pub being_checked: bool,
}

/// What the user told us to do, held until no request is in flight and kept until it is done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    SignIn(Attempt),
    SignOut,
}

#[derive(Debug)]
pub(crate) struct Flight {
    pub call: Call,
    /// Set once it has really gone out for an account.
    pub ticket: Option<Ticket>,
    pub sent: Millis,
    /// Time the wall clock gained while it was under way.
    pub gap: Millis,
    /// The machine slept or the clock was set meanwhile, so a reply may be old news.
    pub interrupted: bool,
    /// A twin signed in meanwhile, which may have ended what the reply vouches for.
    pub twin_signed_in: bool,
}

/// An outage that has not yet been seen to end.
#[derive(Debug)]
pub(crate) struct Trouble {
    pub failure: Failure,
    pub count: u32,
    pub refresh_failed: bool,
    pub last_try: Millis,
    pub retry_at: Millis,
    /// From `Retry-After`. It binds callers too.
    pub not_before: Millis,
}

impl<C: Clone> Session<C> {
    /// A session that is signed out. `seed` drives the jitter of retries.
    pub fn new(now: Now, policy: Policy, seed: u64) -> Self {
        Self {
            clock: Clock::new(now),
            policy,
            phase: Phase::SignedOut,
            paused: false,
            life: Life::default(),
            multi_session: None,
            tries: Tries::default(),
            in_account: false,
            twins: Twins::default(),
            lost_to_twin: false,
            twin_sign_ins: 0,
            pages: Pages::default(),
            awaits_page_until: Millis::MIN,
            order: None,
            flight: None,
            overdue: Vec::new(),
            closing: false,
            trouble: None,
            yield_until: Millis::MIN,
            callers: Vec::new(),
            need: None,
            told: Told::Nothing,
            quiet_until: Millis::MIN,
            jitter: fastrand::Rng::with_seed(seed),
            effects: VecDeque::new(),
            obstacles: VecDeque::new(),
        }
    }

    pub fn tick(&mut self, now: Now) {
        self.step(now, |_| {});
    }

    pub fn ask(&mut self, now: Now, who: C, want: Want) {
        self.ask_for(now, who, want, None);
    }

    /// Forgets callers that gave up, so that nothing is refreshed or signed in for them.
    pub fn drop_callers(&mut self, now: Now, gone: impl Fn(&C) -> bool) {
        self.step(now, |session| {
            session.callers.retain(|caller| !gone(&caller.who))
        });
    }

    pub fn set_policy(&mut self, now: Now, policy: Policy) {
        self.step(now, |session| session.policy = policy);
    }

    pub fn set_paused(&mut self, now: Now, paused: bool) {
        self.step(now, |session| {
            session.paused = paused && !matches!(session.phase, Phase::SignedOut);
            if !paused {
                session.check_first();
            }
        });
    }

    /// Someone saw the token refused, so check it before it is handed out again.
    pub fn suspect(&mut self, now: Now) {
        self.step(now, Self::check_first);
    }

    /// The way to the server was changed, so an outage may be over.
    pub fn reroute(&mut self, now: Now) {
        self.step(now, Self::retry_soon);
    }

    /// The user signs in. Give one order at a time: wait until [`Session::has_order`] is false.
    pub fn sign_in(&mut self, now: Now, attempt: Attempt) {
        self.step(now, |session| session.order = Some(Order::SignIn(attempt)));
    }

    /// The user signs out. A request in flight ends first, so that its token is the one ended.
    pub fn sign_out(&mut self, now: Now) {
        self.step(now, |session| session.order = Some(Order::SignOut));
    }

    pub fn has_order(&self) -> bool {
        self.order.is_some()
    }

    pub fn next_effect(&mut self) -> Option<Effect<C>> {
        self.effects.pop_front()
    }

    /// The steady time by which [`Session::tick`] is due; None if only an event can change things.
    pub fn next_tick(&self) -> Option<Millis> {
        let now = self.clock.now;
        let call = self.next_call().map(|(at, _)| at);
        let token = self.token();
        let page = Some(self.awaits_page_until).filter(|_| self.pages.is_shared);
        let is_idle = call.is_none() && token.is_none() && self.flight.is_none();
        if is_idle
            && self.trouble.is_none()
            && page.is_none_or(|at| at.max(self.quiet_until) <= now)
        {
            return None;
        }
        let ends = token.map(|token| token.issued + token.dead_at(self.life));
        let promise = token.map(|token| token.issued + token.promises.end());
        // On a shared beat, so that many profiles wake the process once.
        let beat = (now.div_euclid(TICK) + 1) * TICK;
        [
            call,
            ends,
            promise,
            page,
            Some(self.quiet_until),
            Some(beat),
        ]
        .into_iter()
        .flatten()
        .filter(|at| *at > now)
        .min()
    }

    pub(crate) fn ask_for(&mut self, now: Now, who: C, want: Want, program: Option<Program>) {
        self.step(now, |session| {
            let caller = Caller::new(who, want, program, session.clock.now);
            session.callers.push(caller);
        });
    }

    pub(crate) fn note_program_ended(&mut self, now: Now, program: Ticket) {
        self.step(now, |session| {
            if let Some(token) = session.token_mut() {
                token.promises.note_ended(program);
            }
        });
    }

    pub(crate) fn note_copy_failed(&mut self, now: Now) {
        self.step(now, |session| {
            if let Some(token) = session.token_mut() {
                token.promises.withdraw_copy();
            }
        });
    }

    /// The requests that a refresh gave way to have ended.
    pub(crate) fn note_calls_ended(&mut self, now: Now) {
        self.step(now, |session| session.yield_until = Millis::MIN);
    }

    /// The request in flight had to wait for its turn, and goes out only now.
    pub(crate) fn note_sent_now(&mut self) {
        if let Some(flight) = &mut self.flight {
            (flight.sent, flight.gap, flight.twin_signed_in) = (self.clock.now, 0, false);
        }
    }

    pub(crate) fn note_twin_sign_in(&mut self) {
        self.twin_sign_ins += 1;
        for flight in self.flight.iter_mut().chain(&mut self.overdue) {
            flight.twin_signed_in = true;
        }
        if let Some(token) = self.token_mut() {
            token.note_twin_sign_in();
        }
    }

    pub(crate) fn token(&self) -> Option<&Token> {
        match &self.phase {
            Phase::Live(token) => Some(token),
            _ => None,
        }
    }

    pub(crate) fn token_mut(&mut self) -> Option<&mut Token> {
        match &mut self.phase {
            Phase::Live(token) => Some(token),
            _ => None,
        }
    }

    /// Every event looks at the clocks first and draws all its consequences after.
    pub(crate) fn step(&mut self, now: Now, event: impl FnOnce(&mut Self)) {
        self.advance(now);
        event(self);
        self.expire();
        self.answer_callers();
        self.send_due_call();
        self.tell_news();
    }

    fn advance(&mut self, now: Now) {
        let lapse = self.clock.advance(now);
        if !lapse.woke {
            return;
        }
        for flight in self.flight.iter_mut().chain(&mut self.overdue) {
            flight.gap += lapse.gap;
            flight.interrupted = true;
        }
        if let Some(token) = self.token_mut() {
            token.note_gap(lapse.gap);
        }
        self.quiet_until = self.clock.now + self.life.grace_after_wake();
        self.check_first();
        self.retry_soon();
    }

    fn check_first(&mut self) {
        if let Some(token) = self.token_mut() {
            token.distrust(Trust::CheckFirst);
        }
    }

    pub(crate) fn retry_soon(&mut self) {
        if let Some(trouble) = &mut self.trouble {
            trouble.count = 0;
            trouble.retry_at = self.clock.now;
        }
    }

    fn expire(&mut self) {
        let dead =
            |token: &Token| token.refused || token.age(self.clock.now) >= token.dead_at(self.life);
        let successor_may_come =
            self.flight.is_some() || !self.overdue.is_empty() || self.awaits_page();
        if let Some(token) = self.token().filter(|it| dead(it) && !successor_may_come) {
            self.phase = Phase::Lost(match self.is_ended_in_browser(token) {
                true => Reason::Displaced,
                false => Reason::Expired,
            });
        }
    }
}
