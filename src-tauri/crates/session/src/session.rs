//! One profile's session: its state, and the events that move it.
//!
//! Only this file changes the state. What to answer, send or tell is decided by `rulings`,
//! `schedule` and `news`, which see the session as a [`Situation`].

use std::collections::VecDeque;

use roomkey_protocol::internal::{Delivery, Failure, Reason, UnixMs, Wait};

use crate::backoff::Backoff;
use crate::callers::{Asked, Callers, Need, WaitingCaller};
use crate::event::{Attempt, Call, Effect, News, Outcome, Policy, Promise, Ticket, Want};
use crate::flights::{Flight, Flights};
use crate::news::{self, Told};
use crate::promises::Promises;
use crate::record::Record;
use crate::rulings::{self, Ruling};
use crate::sharing::{PageReport, SharedPages};
use crate::situation::{OrderInHand, Phase, Situation};
use crate::standing::{SignInHistory, Standing, Twins};
use crate::time::{Clock, HOUR, Life, Millis, Now};
use crate::token::{Token, Trust};
use crate::{schedule, words};

/// The rules for one profile. `C` stands for a caller and comes back with its answer.
///
/// After each event: store [`Session::record`] if it changed, then carry out every
/// [`Session::next_effect`] and send the call that is in flight, then call [`Session::tick`] no
/// later than [`Session::next_tick`]. [`Situation`] says what the fields mean.
#[derive(Debug)]
pub(crate) struct Session<C> {
    clock: Clock,
    policy: Policy,
    phase: Phase,
    paused: bool,
    closing: bool,
    life: Life,
    standing: Standing,
    twins: Twins,
    history: SignInHistory,
    pages: SharedPages,
    order: Option<OrderInHand>,
    flights: Flights,
    backoff: Backoff,
    yield_until: Millis,
    callers: Callers<C>,
    told: Told,
    /// After a wake or a start, the network has until then to come back before the user is told.
    quiet_until: Millis,
    effects: VecDeque<Effect<C>>,
}

impl<C: Clone> Session<C> {
    /// A session that is signed out. `seed` drives the jitter of retries.
    pub fn new(now: Now, policy: Policy, seed: u64) -> Self {
        Self {
            clock: Clock::new(now),
            policy,
            phase: Phase::SignedOut,
            paused: false,
            closing: false,
            life: Life::default(),
            standing: Standing::default(),
            twins: Twins::default(),
            history: SignInHistory::default(),
            pages: SharedPages::new(),
            order: None,
            flights: Flights::default(),
            backoff: Backoff::new(seed),
            yield_until: Millis::MIN,
            callers: Callers::new(),
            told: Told::Nothing,
            quiet_until: Millis::MIN,
            effects: VecDeque::new(),
        }
    }

    /// Carries on from a record, and decides nothing before the first event. `has_token` says that
    /// the token which the record speaks of was found too.
    pub fn recall(now: Now, policy: Policy, seed: u64, record: &Record, has_token: bool) -> Self {
        let fresh = Self::new(now, policy, seed);
        Self {
            phase: record.phase(&fresh.clock, has_token),
            paused: record.is_paused(),
            life: record.life(),
            standing: record.standing(),
            history: record.history(&fresh.clock),
            told: record.told(),
            quiet_until: now.steady + record.life().grace_after_wake(),
            ..fresh
        }
    }

    /// Takes the place of the session that stood in while the keyring could not be read.
    pub fn take_over_from(&mut self, stand_in: Self) {
        self.closing = stand_in.closing;
        (self.callers, self.effects) = (stand_in.callers, stand_in.effects);
        // What the stand-in has to say of a lost session is not true of this one.
        self.effects.retain(|it| !matches!(it, Effect::Notify(_)));
    }

    #[inline]
    pub fn situation(&self) -> Situation<'_> {
        Situation {
            now: self.clock.now(),
            clock: &self.clock,
            policy: &self.policy,
            phase: &self.phase,
            paused: self.paused,
            closing: self.closing,
            life: self.life,
            standing: self.standing,
            twins: &self.twins,
            history: &self.history,
            pages: &self.pages,
            order: self.order,
            flights: &self.flights,
            outage: self.backoff.outage(),
            yield_until: self.yield_until,
            demand: self.callers.demand(),
        }
    }

    pub fn record(&self) -> Record {
        Record::of(&self.situation(), self.told)
    }

    pub fn next_effect(&mut self) -> Option<Effect<C>> {
        self.effects.pop_front()
    }

    pub fn next_tick(&self) -> Option<Millis> {
        schedule::next_tick(&self.situation(), self.quiet_until)
    }

    /// Takes out the callers who wait for a token to keep, as opposed to one for a call or a copy.
    pub fn take_scripts(&mut self) -> Vec<C> {
        self.callers.take_scripts()
    }

    pub fn has_caller(&self, test: impl Fn(&C) -> bool) -> bool {
        self.callers.any(test)
    }

    // Events. Each is given the time, and the session draws all its consequences at once.

    pub fn tick(&mut self, now: Now) {
        self.step(now, |_| {});
    }

    /// Another session's routine check is going out, and this one's goes with it if it is near.
    pub fn check_in_company(&mut self) {
        if schedule::may_check_early(&self.situation()) {
            self.flights.begin(Call::Check, self.clock.now());
        }
    }

    pub fn ask(&mut self, now: Now, who: C, asked: Asked) {
        self.step(now, |session| {
            let caller = WaitingCaller::new(who, asked, session.clock.now());
            session.callers.add(caller, None);
        });
    }

    /// Forgets callers that gave up, so that nothing is refreshed or signed in for them.
    pub fn drop_callers(&mut self, now: Now, gone: impl Fn(&C) -> bool) {
        self.step(now, |session| session.callers.drop_those(gone));
    }

    pub fn program_ended(&mut self, now: Now, program: Ticket) {
        self.step(now, |session| {
            session.edit_promises(|promises| promises.note_ended(program))
        });
    }

    pub fn copy_failed(&mut self, now: Now, copy: Ticket) {
        self.step(now, |session| {
            session.edit_promises(|promises| promises.withdraw_copy(copy))
        });
    }

    /// The calls that a refresh gave way to have ended.
    pub fn slow_calls_ended(&mut self, now: Now) {
        self.step(now, |session| session.yield_until = Millis::MIN);
    }

    pub fn set_paused(&mut self, now: Now, paused: bool) {
        self.step(now, |session| {
            session.paused = paused && !matches!(session.phase, Phase::SignedOut);
            if !paused {
                session.distrust(Trust::CheckFirst);
            }
        });
    }

    /// Someone saw the token refused, so it is checked before it is handed out again.
    pub fn suspect(&mut self, now: Now) {
        self.step(now, |session| session.distrust(Trust::CheckFirst));
    }

    /// The user signs in. Another order may be given only when this one is done.
    pub fn sign_in(&mut self, now: Now, attempt: Attempt) {
        self.step(now, |it| it.order = Some(OrderInHand::SignIn(attempt)));
    }

    /// The user signs out. A request in flight ends first, so that its token is the one ended.
    pub fn sign_out(&mut self, now: Now) {
        self.step(now, |session| session.order = Some(OrderInHand::SignOut));
    }

    /// Reports how the request in flight ended.
    pub fn finish(&mut self, now: Now, outcome: Outcome) {
        self.step(now, |session| {
            if let Some(flight) = session.flights.take_current() {
                session.apply(&flight, outcome);
            }
        });
    }

    /// The refresh in flight has had its time. Others may follow it, and its reply still counts.
    pub fn stop_waiting(&mut self, now: Now, failure: Failure) {
        self.step(now, |session| {
            if let Some(flight) = session.flights.take_current() {
                session.note_outage(&flight, failure, None, Delivery::Unknown);
                session.flights.keep_listening(flight);
            }
        });
    }

    /// Reports how a refresh ended that the session had stopped waiting for.
    pub fn finish_overdue(&mut self, now: Now, ticket: Ticket, outcome: Outcome) {
        self.step(now, |session| {
            let Some(flight) = session.flights.take_overdue(ticket) else {
                return;
            };
            match outcome {
                Outcome::Granted(_) => {
                    // A later refresh presented the token that this one has replaced.
                    if matches!(session.flights.call(), Some(Call::Refresh { .. })) {
                        session.flights.take_current();
                    }
                    session.apply(&flight, outcome);
                }
                Outcome::Refused => session.lose_token(),
                _ => {}
            }
        });
    }

    /// Takes a page's token, which the server has just accepted. The user hears nothing of it.
    pub fn follow_page(&mut self, now: Now, token: Token, life: Life) {
        self.step(now, |session| {
            session.flights.take_current();
            (session.life, session.told) = (life, Told::Nothing);
            session.begin(token, Call::Refresh { may_wait: 0 });
        });
    }

    /// Is signed out, and leaves the session on the server as it is.
    pub fn let_go(&mut self, now: Now) {
        self.step(now, |session| {
            session.flights.take_current();
            session.finish_sign_out();
        });
    }

    pub fn tell(&mut self, news: News) {
        self.effects.push_back(Effect::Notify(news));
    }

    // Facts from the account and the browser. Their consequences are drawn at the next event.

    /// Returns whether any of it is news. `twins` is None if they are as they were.
    pub fn learn(&mut self, standing: Standing, policy: Policy, twins: Option<Twins>) -> bool {
        let is_news = twins.is_some() || (standing, policy) != (self.standing, self.policy);
        (self.standing, self.policy) = (standing, policy);
        if let Some(twins) = twins {
            self.twins = twins;
        }
        is_news
    }

    /// Returns whether the report is news.
    pub fn see_pages(&mut self, report: PageReport) -> bool {
        let is_news = report != self.pages.report();
        // A page may have renewed or ended the token in its last moment.
        if self.pages.see(report, self.clock.now()) {
            self.distrust(Trust::CheckFirst);
        }
        is_news
    }

    pub fn set_closing(&mut self, closing: bool) {
        self.closing = closing;
    }

    pub fn distrust(&mut self, trust: Trust) {
        if let Some(token) = self.phase.token_mut() {
            token.distrust(trust);
        }
    }

    /// The way to the server has changed, so an outage may be over.
    pub fn retry_soon(&mut self) {
        self.backoff.retry_soon(self.clock.now());
    }

    /// The saved secret that was rejected has since worked for a twin.
    pub fn forget_rejection(&mut self) {
        if let Phase::Lost(reason @ Reason::Rejected) = &mut self.phase {
            *reason = Reason::Expired;
        }
    }

    pub fn note_handed_over(&mut self, ticket: Ticket) {
        self.flights.note_handed_over(ticket);
    }

    pub fn note_sent_now(&mut self) {
        self.flights.note_sent_now(self.clock.now());
    }

    pub fn note_sign_in_to_server(&mut self) {
        self.flights.note_sign_in_to_server();
    }

    pub fn note_twin_sign_in(&mut self) {
        self.flights.note_twin_sign_in();
        if let Some(token) = self.phase.token_mut() {
            token.note_twin_sign_in();
        }
    }

    // The consequences of every event.

    fn step(&mut self, now: Now, event: impl FnOnce(&mut Self)) {
        self.see_clocks(now);
        event(self);
        self.expire();
        self.follow_page_out();
        self.answer_callers();
        self.begin_due_call();
        if let Some((level, news)) = news::bad_news(&self.situation(), self.told, self.quiet_until)
        {
            self.told = level;
            self.tell(news);
        }
    }

    fn see_clocks(&mut self, now: Now) {
        let lapse = self.clock.advance(now);
        if !lapse.woke {
            return;
        }
        self.flights.note_wake(lapse.gap);
        if let Some(token) = self.phase.token_mut() {
            token.note_gap(lapse.gap);
            token.distrust(Trust::CheckFirst);
        }
        self.quiet_until = self.clock.now() + self.life.grace_after_wake();
        self.retry_soon();
    }

    fn expire(&mut self) {
        let (now, life) = (self.clock.now(), self.life);
        if let Some(token) = self.phase.token().filter(|token| token.is_dead(now, life))
            && !self.situation().successor_may_come()
        {
            self.phase = Phase::Lost(match self.pages.have_ended(token, now, life) {
                true => Reason::Displaced,
                false => Reason::Expired,
            });
        }
    }

    fn follow_page_out(&mut self) {
        let is_over = matches!(self.phase, Phase::Lost(_)) && self.flights.call().is_none();
        if is_over && self.pages.report().erased_token && self.order.is_none() {
            if self.told < Told::Lost {
                self.tell(News::SignedOutInBrowser);
            }
            self.finish_sign_out();
        }
    }

    fn answer_callers(&mut self) {
        for caller in self.callers.take_all() {
            let answer = match rulings::rule_on(&self.situation(), caller.asked.want, caller.seen())
            {
                Ruling::Until(age) => self.promise(caller.asked, age),
                Ruling::Refuse(failure) => Err(failure),
                Ruling::Wait(need) => {
                    self.keep_waiting(caller, need);
                    continue;
                }
                Ruling::AwaitCheck(until) => {
                    self.callers.add_for_check(caller, until);
                    continue;
                }
            };
            self.effects.push_back(Effect::Answer(caller.who, answer));
        }
        if !self.callers.demand().copy {
            self.edit_promises(Promises::restore_copy);
        }
    }

    fn promise(&mut self, asked: Asked, age: Millis) -> Result<Promise, Failure> {
        let token = self.phase.token_mut().ok_or_else(words::signed_out)?;
        let promises = token.promises_mut();
        match (asked.want, asked.program) {
            (Want::Call | Want::Refresh, _) => {}
            (Want::Copy, _) => promises.add_copy(asked.ticket, age),
            (_, Some(name)) => promises.add_program(asked.ticket, name, age),
            (_, None) => promises.add_script(age),
        }
        Ok(Promise {
            good_until: self.clock.exact_wall(token.issued() + age),
            expires_at: self.clock.wall(token.issued() + self.life.whole()),
        })
    }

    fn keep_waiting(&mut self, mut caller: WaitingCaller<C>, need: Option<Need>) {
        let mut holder = None;
        if need == Some(Need::Refresh) {
            self.edit_promises(|promises| promises.make_way_for(caller.asked.want));
            holder = rulings::obstacle_to_refresh(&self.situation());
        }
        let twin = self.twins.signing_in.as_deref();
        if let Some((obstacle, until)) = caller.news_of_wait(self.clock.now(), holder, twin) {
            let (cause, yields) = (obstacle.sentence(), obstacle.yields_to_refresh());
            let wait = Wait::new(self.clock.wall(*until), Some(cause), yields);
            (self.effects).push_back(Effect::Waiting(caller.who.clone(), wait));
        }
        self.callers.add(caller, need);
    }

    fn edit_promises(&mut self, edit: impl FnOnce(&mut Promises)) {
        if let Some(token) = self.phase.token_mut() {
            edit(token.promises_mut());
        }
    }

    fn begin_due_call(&mut self) {
        let now = self.clock.now();
        let has_nothing_to_end = self.flights.call().is_none() && self.phase.token().is_none();
        if self.order == Some(OrderInHand::SignOut) && has_nothing_to_end {
            self.finish_sign_out();
        }
        let Some((_, call)) = schedule::next_call(&self.situation()).filter(|(at, _)| *at <= now)
        else {
            return;
        };
        let barred = self.backoff.outage().is_some_and(|it| now < it.not_before);
        let on_our_own = self.order.is_none() && !self.callers.demand().refresh;
        if let Some(token) = self.phase.token_mut().filter(|_| barred && on_our_own) {
            token.spend_last_try();
        }
        self.flights.begin(call, now);
    }

    // What each reply from the server, or the lack of one, does.

    fn apply(&mut self, flight: &Flight, outcome: Outcome) {
        if matches!(flight.call, Call::UserSignIn(_)) {
            self.order = None;
        }
        match (flight.call, outcome) {
            (Call::LogOut, _) => self.finish_sign_out(),
            (call, Outcome::Granted(grant)) => {
                self.life = grant.life;
                self.standing.multi_session = grant.multi_session.or(self.standing.multi_session);
                self.begin(Token::granted(flight, &grant, self.clock.now()), call);
            }
            (_, Outcome::Confirmed { server_time }) => self.confirm(flight, server_time),
            (Call::UserSignIn(Attempt::Saved) | Call::AutoSignIn, Outcome::Refused) => {
                if let Phase::Lost(reason) = &mut self.phase {
                    *reason = Reason::Rejected;
                    self.backoff.end();
                }
            }
            // An unanswered sign-in may have ended the session that we hold.
            (
                Call::UserSignIn(_),
                Outcome::Outage {
                    delivery: Delivery::Unknown,
                    ..
                },
            ) => {
                self.distrust(Trust::Withheld);
            }
            (Call::UserSignIn(_), _) | (_, Outcome::Withheld) => {}
            (_, Outcome::GaveWay { until }) => self.yield_until = until,
            (_, Outcome::Refused) => self.lose_token(),
            (
                _,
                Outcome::Outage {
                    failure,
                    retry_after,
                    delivery,
                },
            ) => self.note_outage(flight, failure, retry_after, delivery),
        }
    }

    fn begin(&mut self, token: Token, call: Call) {
        if call == Call::AutoSignIn {
            self.history.last = Some(self.clock.now());
            if matches!(self.phase, Phase::Lost(Reason::Displaced)) {
                self.history.last_retaken = self.history.last;
            }
        }
        if matches!(call, Call::UserSignIn(_)) {
            (self.paused, self.told) = (false, Told::Nothing);
        }
        self.enter(Phase::Live(token));
        (self.yield_until, self.quiet_until) = (Millis::MIN, Millis::MIN);
        (self.callers).note_new_token(!matches!(call, Call::Refresh { .. }));
        self.tell_recovery();
    }

    fn finish_sign_out(&mut self) {
        self.enter(Phase::SignedOut);
        (self.order, self.paused, self.told) = (None, false, Told::Nothing);
        self.standing.rejected = false;
    }

    /// Leaves the last token behind, with all that went wrong while it was held.
    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.flights.forget_overdue();
        self.history.lost_to_twin = false;
        self.backoff.end();
    }

    fn tell_recovery(&mut self) {
        if self.told != Told::Nothing && !self.situation().is_signed_out() {
            self.tell(News::Recovered);
        }
        self.told = Told::Nothing;
    }

    fn confirm(&mut self, flight: &Flight, server_time: Option<UnixMs>) {
        let (now, life) = (self.clock.now(), self.life);
        self.backoff.end();
        let Some(token) = self.phase.token_mut() else {
            return;
        };
        if flight.interrupted || flight.twin_signed_in {
            return token.learn_least_age(flight.sent - flight.gap, server_time, life);
        }
        token.confirm(now, now - flight.sent, server_time, life);
        self.callers.note_check();
        // Once a refresh is due, only its success is a recovery, since checks may work while
        // refreshes fail.
        if token.age(now) < life.due() {
            self.tell_recovery();
        }
    }

    fn lose_token(&mut self) {
        let (now, life) = (self.clock.now(), self.life);
        if self.pages.report().is_shared {
            // A new sign-in ends the old session some seconds before its page has started.
            self.quiet_until = now + life.grace_after_wake();
            // The record then distrusts the token too, should the keeper be killed while it waits.
            self.distrust(Trust::Withheld);
        }
        self.pages.note_refusal(now);
        let successor_may_come = self.situation().successor_may_come();
        let Some(token) = self.phase.token_mut() else {
            return;
        };
        if successor_may_come {
            return token.note_refusal();
        }
        let ran_out = token.age(now) >= life.certain();
        let by_twin = !ran_out && (token.twin_signed_in() || self.twins.signing_in.is_some());
        let in_browser = self.pages.have_ended(token, now, life);
        let by_us = token.trust() >= Trust::Withheld && !by_twin && !in_browser;
        self.phase = Phase::Lost(match ran_out || by_us {
            true => Reason::Expired,
            false => Reason::Displaced,
        });
        self.history.lost_to_twin = by_twin;
        self.backoff.end();
    }

    fn note_outage(
        &mut self,
        flight: &Flight,
        failure: Failure,
        retry_after: Option<Millis>,
        delivery: Delivery,
    ) {
        let (now, life) = (self.clock.now(), self.life);
        let not_before = now + retry_after.unwrap_or(0).clamp(0, HOUR);
        let mut callers_needed_it = flight.call != Call::Check || self.paused;
        let mut longest_pause = life.longest_pause(false);
        if let Some(token) = self.phase.token_mut() {
            match (flight.call, delivery) {
                (Call::Refresh { .. }, Delivery::Unknown) => {
                    token.note_unanswered_refresh(&failure)
                }
                _ => token.note_server_out_of_reach(),
            }
            if not_before > now {
                token.plan_last_try(now, life);
            }
            callers_needed_it |= token.trust() >= Trust::Withheld || token.age_is_in_doubt();
            longest_pause = token.longest_pause(now, life);
        }
        if callers_needed_it {
            self.callers.note_failure();
        }
        let pauses = (life.shortest_pause(), longest_pause);
        (self.backoff).note_failure(flight, failure, not_before, pauses);
        if not_before > now {
            let next_step = words::told_to_wait(&self.situation(), not_before);
            self.backoff.advise(next_step);
        }
    }
}
