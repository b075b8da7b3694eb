//! Drives the rules as the keeper does, on a clock that jumps from one deadline to the next.

use roomkey_protocol::Failure;
use roomkey_session::{
    Attempt, Call, Effect, Millis, News, Now, Policy, Record, Session, View, Want,
};

use crate::network::{self, Outage, Reply, Request};
use crate::referee::{Referee, Tally, Violation};
use crate::server::{Server, Switches, TokenId};
use crate::{DAY, Event, HOUR, MINUTE};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    /// How long the caller waited.
    pub after: Millis,
    /// How long the token was promised for.
    pub result: Result<Millis, Failure>,
}

struct Caller {
    id: u64,
    want: Want,
    since: Millis,
}

pub struct World {
    switches: Switches,
    rng: fastrand::Rng,
    /// The true time, which is also the server's.
    pub now: Millis,
    steady_offset: Millis,
    wall_offset: Millis,
    server: Server,
    outage: Option<(Outage, Millis)>,
    session: Session<u64>,
    record: Record,
    token: Option<TokenId>,
    saved_key: Option<u32>,
    typed_key: u32,
    in_flight: Option<Reply>,
    callers: Vec<Caller>,
    asked: u64,
    referee: Referee,
    /// What happened since each was last emptied.
    pub answers: Vec<Answer>,
    pub news: Vec<News>,
    pub sent: Vec<(Millis, Call)>,
}

impl World {
    /// Signed out, on a PC whose clock is right.
    pub fn new(switches: Switches, seed: u64) -> Self {
        let now = 20_000 * DAY;
        let policy = policy(&switches, false);
        let session = Session::new(
            Now {
                steady: 0,
                wall: now,
            },
            policy,
            seed,
        );
        Self {
            rng: fastrand::Rng::with_seed(seed),
            now,
            steady_offset: -now,
            wall_offset: 0,
            server: Server::new(switches),
            outage: None,
            record: session.record(),
            session,
            token: None,
            saved_key: None,
            typed_key: 0,
            in_flight: None,
            callers: Vec::new(),
            asked: 0,
            referee: Referee::default(),
            answers: Vec::new(),
            news: Vec::new(),
            sent: Vec::new(),
            switches,
        }
    }

    pub fn view(&self) -> View {
        self.session.view()
    }

    pub fn failed_sign_ins(&self) -> u8 {
        self.server.failed_sign_ins
    }

    /// Whether the server would accept the newest token it issued.
    pub fn newest_token_lives(&self) -> bool {
        self.server
            .tokens
            .len()
            .checked_sub(1)
            .is_some_and(|token| self.server.is_live(token, self.now))
    }

    /// What the run exercised, or the first violation and its time.
    pub fn verdict(&self) -> Result<Tally, (Violation, Millis)> {
        self.referee.violation.map_or(Ok(self.referee.tally), Err)
    }

    pub(crate) fn require(&mut self, holds: bool, otherwise: Violation) {
        self.referee.require(holds, otherwise, self.now);
    }

    /// Lets time pass with the machine awake.
    pub fn pass(&mut self, time: Millis) {
        let end = self.now + time;
        self.referee.tally.time += time;
        loop {
            let tick = self
                .session
                .next_tick()
                .map_or(Millis::MAX, |at| at - self.steady_offset);
            let reply = self
                .in_flight
                .as_ref()
                .map_or(Millis::MAX, |reply| reply.arrives);
            if tick.min(reply) > end {
                break;
            }
            self.now = self.now.max(tick.min(reply));
            match self.in_flight.take_if(|_| reply <= tick) {
                Some(reply) => self.deliver(reply),
                None => self.session.tick(self.clocks()),
            }
            self.settle();
        }
        self.now = end;
        let longest_wait = 2 * self.switches.life + 2 * MINUTE;
        let starved = self
            .callers
            .iter()
            .any(|caller| end - caller.since > longest_wait);
        self.require(!starved, Violation::CallerNeverAnswered);
    }

    pub fn happen(&mut self, event: Event) {
        let now = self.clocks();
        match event {
            Event::Ask(want) => {
                self.asked += 1;
                self.callers.push(Caller {
                    id: self.asked,
                    want,
                    since: self.now,
                });
                self.referee.asked(want);
                self.session.ask(now, self.asked, want);
            }
            Event::SignIn | Event::Mistype | Event::SignOut if self.session.has_order() => {}
            Event::SignIn => self.sign_in(self.server.key),
            Event::Mistype => self.sign_in(u32::MAX),
            Event::SignOut => {
                self.session.sign_out(now);
                self.save_key(None);
            }
            Event::Pause(paused) => self.session.set_paused(now, paused),
            Event::Sleep(time) => {
                self.skip(time);
                if !self.switches.steady_clock_counts_sleep {
                    self.steady_offset -= time;
                }
                self.session.tick(self.clocks());
            }
            Event::SetClock(by) => {
                self.wall_offset += by;
                self.session.tick(self.clocks());
            }
            Event::Restart { down, set_clock } => self.restart(down, set_clock),
            Event::Outage(kind, time) => self.outage = Some((kind, self.now + time)),
            Event::BrowserSignIn => drop(self.server.sign_in(self.server.key, self.now)),
            Event::RegenerateKey => self.server.key += 1,
            Event::Unlock => self.server.failed_sign_ins = 0,
        }
        self.settle();
    }

    fn clocks(&self) -> Now {
        Now {
            steady: self.now + self.steady_offset,
            wall: self.now + self.wall_offset,
        }
    }

    fn skip(&mut self, time: Millis) {
        self.now += time;
        self.referee.tally.time += time;
        for caller in &mut self.callers {
            caller.since += time;
        }
    }

    fn sign_in(&mut self, key: u32) {
        self.typed_key = key;
        let attempt = if self.saved_key == Some(key) {
            Attempt::Saved
        } else {
            Attempt::Typed
        };
        self.session.sign_in(self.clocks(), attempt);
    }

    fn save_key(&mut self, key: Option<u32>) {
        self.saved_key = key.filter(|_| self.switches.saves_secret);
        self.session.set_policy(
            self.clocks(),
            policy(&self.switches, self.saved_key.is_some()),
        );
    }

    /// A kill: whatever is in flight is lost, and only the record and the keyring remain.
    fn restart(&mut self, down: Millis, set_clock: Millis) {
        (self.in_flight, self.referee.retry_after) = (None, 0);
        self.callers.clear();
        self.skip(down);
        self.wall_offset += set_clock;
        self.steady_offset = self.rng.i64(0..HOUR) - self.now;
        self.referee.blind |= set_clock < 0;
        self.referee.tally.restarts += 1;
        let policy = policy(&self.switches, self.saved_key.is_some());
        self.session = Session::resume(
            self.clocks(),
            policy,
            self.rng.u64(..),
            &self.record,
            self.token.is_some(),
        );
    }

    fn deliver(&mut self, reply: Reply) {
        self.referee.heard(&reply, self.now);
        self.token = reply.token.or(self.token);
        self.session.finish(self.clocks(), reply.outcome);
        if reply.token.is_some() && matches!(reply.request.call, Call::UserSignIn(_)) {
            self.save_key(Some(reply.request.key));
        }
    }

    fn settle(&mut self) {
        self.record = self.session.record();
        while let Some(effect) = self.session.next_effect() {
            match effect {
                Effect::Send(call) => self.send(call),
                Effect::Answer(id, answer) => {
                    let Some(index) = self.callers.iter().position(|caller| caller.id == id) else {
                        continue;
                    };
                    let caller = self.callers.remove(index);
                    let result = answer.map(|promise| promise.good_until - self.clocks().wall);
                    if let Ok(time) = result {
                        self.referee.handed_out(
                            caller.want,
                            self.now + time,
                            self.token,
                            &self.server,
                            self.now,
                        );
                    }
                    self.answers.push(Answer {
                        after: self.now - caller.since,
                        result,
                    });
                }
                Effect::Waiting(..) => {}
                Effect::Notify(news) => {
                    self.referee.told(&news, self.now);
                    self.news.push(news);
                }
            }
        }
    }

    fn send(&mut self, call: Call) {
        self.require(self.in_flight.is_none(), Violation::TwoRequestsInFlight);
        self.sent.push((self.now, call));
        let key = if call == Call::AutoSignIn {
            self.saved_key.unwrap_or(u32::MAX)
        } else {
            self.typed_key
        };
        let request = Request {
            call,
            token: self.token,
            key,
        };
        let waiting: Vec<Want> = self.callers.iter().map(|caller| caller.want).collect();
        self.referee
            .sending(&request, &waiting, &self.switches, &self.server, self.now);

        let token_lived = self
            .token
            .is_some_and(|token| self.server.is_live(token, self.now));
        let outage = self.outage.filter(|(_, ends)| self.now < *ends);
        let latency = self.rng.i64(5..=(self.switches.life / 100).min(400));
        let reply = network::exchange(
            &mut self.server,
            &self.switches,
            outage,
            request,
            self.now,
            latency,
        );
        self.referee
            .served(&reply, token_lived, &self.server, self.now);
        self.in_flight = Some(reply);
    }
}

fn policy(switches: &Switches, has_secret: bool) -> Policy {
    Policy {
        auto_sign_in: switches.auto_sign_in,
        check_every: Some(MINUTE),
        has_secret,
    }
}
