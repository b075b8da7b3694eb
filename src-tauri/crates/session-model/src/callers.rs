//! Scripts, programs and gateway calls, and the refreshes that wait for those calls.

use roomkey_protocol::internal::Failure;
use roomkey_session::internal::{GATEWAY_HOLD, Millis, Ticket, Want};

use crate::network::{Errand, Sending};
use crate::server::TokenId;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    /// How long the caller waited.
    pub after: Millis,
    /// How long the token was promised for.
    pub result: Result<Millis, Failure>,
}

/// One who has asked, and has no answer yet.
pub struct Asker {
    pub id: u64,
    pub profile: usize,
    pub want: Want,
    pub asked_at: Millis,
    /// When it asked, moved on by the time that the machine has slept since.
    pub since: Millis,
    pub was_told_why: bool,
    /// How long its program or call lasts. A copy that lasts fails at the end of this time.
    pub lasts: Millis,
    pub ticket: Ticket,
    pub way: Way,
}

/// How a caller asks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Plain,
    ForProgram,
    CheckedCopy,
}

impl Asker {
    pub fn is_failing_copy(&self) -> bool {
        self.want == Want::Copy && self.lasts > 0
    }
}

pub struct Call {
    pub profile: usize,
    pub token: TokenId,
    pub began: Millis,
    pub ends: Millis,
    /// A refresh has given way to it.
    pub is_slow: bool,
}

pub enum Due {
    /// A script asks again. The time is how long its call lasts, if it asks for one.
    Poll(usize, Want, Millis),
    ProgramEnded(usize, Ticket),
    CopyFailed(usize, Ticket),
    SlowCallsEnded(usize, TokenId),
    /// A refresh goes out, after waiting this long for calls.
    Refresh(Sending, Millis),
    HeldBack(Sending),
}

struct Poll {
    profile: usize,
    want: Want,
    next: Millis,
    every: Millis,
    ends: Millis,
}

#[derive(Default)]
pub struct Callers {
    pub waiting: Vec<Asker>,
    pub calls: Vec<Call>,
    polls: Vec<Poll>,
    programs: Vec<(usize, Ticket, Millis)>,
    failing_copies: Vec<(usize, Ticket, Millis)>,
    /// The refreshes that wait for calls, each with the time at which it began to wait.
    refreshes: Vec<(Sending, Millis)>,
}

impl Callers {
    pub fn wants_of(&self, profile: usize) -> Vec<Want> {
        let own = self.waiting.iter().filter(|it| it.profile == profile);
        own.map(|caller| caller.want).collect()
    }

    pub fn poll(&mut self, profile: usize, want: Want, every: Millis, now: Millis, lasts: Millis) {
        self.polls.push(Poll {
            profile,
            want,
            next: now,
            every,
            ends: now + lasts,
        });
    }

    pub fn begin(&mut self, caller: &Asker, token: TokenId, now: Millis) {
        let (profile, ends) = (caller.profile, now + caller.lasts);
        if caller.way == Way::ForProgram {
            self.programs.push((profile, caller.ticket, ends));
        } else if caller.is_failing_copy() {
            self.failing_copies.push((profile, caller.ticket, ends));
        } else if caller.lasts > 0 {
            self.calls.push(Call {
                profile,
                token,
                began: now,
                ends,
                is_slow: false,
            });
        }
    }

    pub fn hold(&mut self, refresh: Sending, now: Millis) {
        self.refreshes.push((refresh, now));
    }

    pub fn has_slow_call(&self, token: TokenId) -> bool {
        self.calls.iter().any(|it| it.token == token && it.is_slow)
    }

    /// Nothing runs during a sleep, so nobody waits in it either.
    pub fn skip(&mut self, time: Millis) {
        for caller in &mut self.waiting {
            caller.since += time;
        }
        self.polls.clear();
    }

    pub fn next_due(&self) -> Option<Millis> {
        let polls = self.polls.iter().map(|poll| poll.next);
        let programs = self
            .programs
            .iter()
            .chain(&self.failing_copies)
            .map(|(.., ends)| *ends);
        let calls = self.calls.iter().map(|call| call.ends);
        let refreshes = self.refreshes.iter().map(|it| self.release_of(it).0);
        polls.chain(programs).chain(calls).chain(refreshes).min()
    }

    /// When a refresh stops waiting, and whether it then gives way.
    fn release_of(&self, (refresh, since): &(Sending, Millis)) -> (Millis, bool) {
        let Errand::Refresh {
            token, may_wait, ..
        } = refresh.errand
        else {
            return (*since, false);
        };
        let busy = self.calls.iter().any(|it| it.token == token && !it.is_slow);
        let wait = if busy { may_wait.min(GATEWAY_HOLD) } else { 0 };
        (since + wait, busy && may_wait > GATEWAY_HOLD)
    }

    pub fn take_due(&mut self, now: Millis) -> Option<Due> {
        if let Some(index) = self
            .failing_copies
            .iter()
            .position(|(.., ends)| *ends <= now)
        {
            let (profile, ticket, _) = self.failing_copies.remove(index);
            return Some(Due::CopyFailed(profile, ticket));
        }
        while let Some(index) = self.calls.iter().position(|call| call.ends <= now) {
            let call = self.calls.remove(index);
            if call.is_slow && !self.has_slow_call(call.token) {
                return Some(Due::SlowCallsEnded(call.profile, call.token));
            }
        }
        if let Some(index) = (self.refreshes.iter()).position(|it| self.release_of(it).0 <= now) {
            let gives_way = self.release_of(&self.refreshes[index]).1;
            let (refresh, since) = self.refreshes.remove(index);
            if !gives_way {
                return Some(Due::Refresh(refresh, now - since));
            }
            for call in &mut self.calls {
                call.is_slow |= refresh.token() == Some(call.token);
            }
            return Some(Due::HeldBack(refresh));
        }
        if let Some(index) = self.programs.iter().position(|(.., ends)| *ends <= now) {
            let (profile, ticket, _) = self.programs.remove(index);
            return Some(Due::ProgramEnded(profile, ticket));
        }
        self.polls.retain(|poll| poll.next <= poll.ends);
        let poll = self.polls.iter_mut().find(|poll| poll.next <= now)?;
        poll.next = now + poll.every;
        let lasts = if poll.want == Want::Call {
            poll.every
        } else {
            0
        };
        Some(Due::Poll(poll.profile, poll.want, lasts))
    }
}
