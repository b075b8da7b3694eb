//! Each request's way to the server and back.

use fastrand::Rng;
use roomkey_protocol::internal::{Api, Code, Credentials, Delivery, Failure};
use roomkey_session::internal::{Granted, Life, Millis, Reply, Ticket};

use crate::server::{FailedSignIn, Server, Switches, TokenId, USERS, date, token_id, token_text};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outage {
    /// No route, no name, or a VPN gateway's page.
    Unreachable,
    /// Requests vanish.
    Silent,
    /// 500, which counts as a failed sign-in.
    Erroring,
    /// 429, with a `Retry-After` that names the outage's end.
    RateLimited,
    /// Requests take effect, and something on the way gives up on their replies.
    LosingReplies,
}

/// More that can be wrong on the way. Unlike [`Outage`], this list may grow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstruction {
    /// A load balancer's 502, with no server behind it.
    Balancer,
    /// A load balancer's 504. The request takes effect this long after it was sent.
    BalancerGivesUp(Millis),
    /// A firewall's bare 403, which to a sign-in looks like a possible failure.
    Firewall,
    /// Requests take effect at once, and are answered this late.
    SlowReplies(Millis),
    /// Requests take effect this late, even if nobody listens any more.
    SlowRequests(Millis),
}

#[derive(Debug, Clone, Copy)]
pub enum Condition {
    Outage(Outage),
    Obstruction(Obstruction),
}

#[derive(Debug, Clone)]
pub enum Errand {
    Probe,
    SignIn(Credentials),
    Refresh {
        token: TokenId,
        may_wait: Millis,
        patience: Millis,
    },
    Check(TokenId),
    /// The check of a page's token, which is taken if it passes.
    Follow(TokenId),
    LogOut(TokenId),
}

#[derive(Debug, Clone)]
pub struct Sending {
    pub profile: usize,
    pub ticket: Ticket,
    pub limit: Millis,
    pub by_user: bool,
    pub errand: Errand,
}

impl Sending {
    /// The token that it checks or refreshes.
    pub fn token(&self) -> Option<TokenId> {
        match self.errand {
            Errand::Refresh { token, .. } | Errand::Check(token) => Some(token),
            _ => None,
        }
    }

    /// What it sends that can count as a failed sign-in.
    pub fn credentials(&self) -> Option<&Credentials> {
        match &self.errand {
            Errand::SignIn(credentials) if !credentials.method.takes_token() => Some(credentials),
            _ => None,
        }
    }
}

struct Exchange {
    sending: Sending,
    waited: Millis,
    acts: Option<Millis>,
    overdue: Option<Millis>,
    arrives: Option<Millis>,
    /// It is set from the start if something other than the server will answer.
    reply: Option<Reply>,
}

pub enum Step {
    /// The server has acted on a request, and counted it as a failed sign-in or not.
    Acted(Sending, bool),
    Overdue(Sending),
    Arrived(Sending, Reply),
}

pub struct Network {
    switches: Switches,
    rng: Rng,
    condition: Option<(Condition, Millis)>,
    pub retry_after_once: Option<Millis>,
    exchanges: Vec<Exchange>,
}

impl Network {
    pub fn new(switches: Switches, seed: u64) -> Self {
        Self {
            switches,
            rng: Rng::with_seed(seed),
            condition: None,
            retry_after_once: None,
            exchanges: Vec::new(),
        }
    }

    pub fn set(&mut self, condition: Condition, until: Millis) {
        self.condition = Some((condition, until));
    }

    /// Whether something else answers in Control Room's place, or nothing does.
    pub fn hides_server(&self, now: Millis) -> bool {
        use Obstruction::{SlowReplies, SlowRequests};
        self.condition.is_some_and(|(condition, ends)| {
            let slow = matches!(
                condition,
                Condition::Obstruction(SlowReplies(_) | SlowRequests(_))
            );
            now < ends && !slow
        })
    }

    /// The requests that are waited for.
    pub fn awaited(&self) -> impl Iterator<Item = &Sending> {
        let is_awaited = |it: &&Exchange| {
            let is_refresh = matches!(it.sending.errand, Errand::Refresh { .. });
            it.arrives.is_some() && (!is_refresh || it.overdue.is_some())
        };
        self.exchanges
            .iter()
            .filter(is_awaited)
            .map(|it| &it.sending)
    }

    pub fn send(&mut self, sending: Sending, waited: Millis, server: &mut Server, now: Millis) {
        use {Delivery::*, Obstruction::*, Outage::*};
        let latency = self.rng.i64(5..=(self.switches.life / 100).min(400));
        let signs_in = sending.credentials().is_some();
        let (soon, limit) = (now + latency, now + sending.limit);
        let fails = |code, delivery| Some(failure(code, delivery, None));
        let (condition, ends) = self.condition.filter(|(_, ends)| now < *ends).unzip();
        let (acts, mut arrives, mut reply) = match (self.retry_after_once.take(), condition) {
            (Some(wait), _) => (
                None,
                soon,
                Some(failure(Code::ServerError, NotActedOn, Some(wait))),
            ),
            // A probe takes no time, so that a story of kills still gets as far as the sign-in.
            (_, None) if matches!(sending.errand, Errand::Probe) => (Some(now), now, None),
            (_, None) => (Some(now), soon, None),
            (_, Some(Condition::Outage(outage))) => match outage {
                Unreachable => (None, soon, fails(Code::Connect, NotActedOn)),
                Silent => (None, limit, fails(Code::Timeout, Unknown)),
                Erroring => {
                    server.failed_sign_ins = server.failed_sign_ins.saturating_add(signs_in.into());
                    (None, soon, fails(Code::ServerError, Errored))
                }
                RateLimited => {
                    let wait = ends.map(|ends| ends - soon);
                    (
                        None,
                        soon,
                        Some(failure(Code::RateLimited, NotActedOn, wait)),
                    )
                }
                LosingReplies => {
                    let gives_up = now + Life::from(self.switches.life).patience();
                    (Some(now), gives_up, fails(Code::Timeout, Unknown))
                }
            },
            (_, Some(Condition::Obstruction(obstruction))) => match obstruction {
                Balancer => (None, soon, fails(Code::ServerError, Unknown)),
                // Nothing can tell when a sign-in that was given up on ends a session.
                BalancerGivesUp(_) if matches!(sending.errand, Errand::SignIn(_)) => {
                    (Some(now), soon, fails(Code::ServerError, Unknown))
                }
                BalancerGivesUp(time) => {
                    (Some(now + time), soon, fails(Code::ServerError, Unknown))
                }
                Firewall if signs_in => (None, soon, fails(Code::NotControlRoom, Errored)),
                Firewall => (None, soon, fails(Code::NotControlRoom, NotActedOn)),
                SlowReplies(time) => (Some(now), soon + time, None),
                SlowRequests(time) => (Some(now + time), soon + time, None),
            },
        };
        if arrives > limit {
            (arrives, reply) = (limit, fails(Code::Timeout, Unknown));
        }
        let overdue = match sending.errand {
            Errand::Refresh { patience, .. } => Some(now + patience),
            _ => None,
        };
        self.exchanges.push(Exchange {
            sending,
            waited,
            acts,
            overdue,
            arrives: Some(arrives),
            reply,
        });
    }

    /// The keeper is gone. Only its refreshes can still take effect.
    pub fn hang_up(&mut self) {
        self.exchanges
            .retain(|it| it.acts.is_some() && matches!(it.sending.errand, Errand::Refresh { .. }));
        for exchange in &mut self.exchanges {
            (exchange.overdue, exchange.arrives) = (None, None);
        }
    }

    /// When the server next acts, or with `awake` when anything next happens.
    pub fn next_step(&self, awake: bool) -> Option<Millis> {
        let times = self.exchanges.iter().flat_map(|it| {
            [
                it.acts,
                it.overdue.filter(|_| awake),
                it.arrives.filter(|_| awake),
            ]
        });
        times.flatten().min()
    }

    /// Takes the step that [`Self::next_step`] gave the time of.
    pub fn step(&mut self, at: Millis, server: &mut Server) -> Option<Step> {
        let find = |time: fn(&Exchange) -> Option<Millis>| {
            self.exchanges.iter().position(|it| time(it) == Some(at))
        };
        let (index, step) = if let Some(index) = find(|it| it.acts) {
            let (exchange, before) = (&mut self.exchanges[index], server.failed_sign_ins);
            let reply = answer(server, &self.switches, exchange, at);
            exchange.reply.get_or_insert(reply);
            exchange.acts = None;
            let counted = server.failed_sign_ins > before;
            (index, Step::Acted(exchange.sending.clone(), counted))
        } else if let Some(index) = find(|it| it.arrives) {
            let exchange = &mut self.exchanges[index];
            (exchange.overdue, exchange.arrives) = (None, None);
            (
                index,
                Step::Arrived(exchange.sending.clone(), exchange.reply.take()?),
            )
        } else {
            let index = find(|it| it.overdue)?;
            self.exchanges[index].overdue = None;
            (index, Step::Overdue(self.exchanges[index].sending.clone()))
        };
        if self.exchanges[index]
            .acts
            .or(self.exchanges[index].arrives)
            .is_none()
        {
            self.exchanges.remove(index);
        }
        Some(step)
    }
}

fn answer(server: &mut Server, switches: &Switches, exchange: &Exchange, now: Millis) -> Reply {
    let server_time = Some(date(now));
    let refused = || Reply::Refused(Failure::new(Code::Rejected, "No.", "Sign in."));
    let granted = |token: TokenId, server: &Server, describes_user: bool| {
        let user = server.tokens[token].user;
        let mut granted = Granted::new(token_text(token), switches.life.into(), Some(Api::V2));
        (granted.server_time, granted.waited) = (server_time, exchange.waited);
        granted.user_id = Some(user.to_string());
        granted.username = describes_user.then(|| USERS[user].to_owned());
        granted.multi_session = describes_user.then_some(switches.multi_session);
        Reply::Granted(granted)
    };
    let mut refresh = |token| match server.refresh(token, now) {
        Some(token) => granted(token, server, !switches.token_only_refresh),
        None => refused(),
    };
    match &exchange.sending.errand {
        Errand::Probe => Reply::Confirmed { server_time },
        Errand::Refresh { token, .. } => refresh(*token),
        Errand::SignIn(pasted) if pasted.method.takes_token() => refresh(token_id(&pasted.secret)),
        Errand::SignIn(credentials) => match server.sign_in(credentials, now) {
            Some(token) => granted(token, server, true),
            None if switches.failed_sign_in == FailedSignIn::Refused => refused(),
            None => failure(Code::ServerError, Delivery::Errored, None),
        },
        Errand::Check(token) | Errand::Follow(token) | Errand::LogOut(token)
            if !server.is_live(*token, now) =>
        {
            refused()
        }
        Errand::Follow(token) => {
            let issued = &server.tokens[*token];
            let mut granted = Granted::new(token_text(*token), switches.life.into(), None);
            granted.server_time = Some(issued.expires - switches.life);
            granted.waited = issued.expires - switches.life - date(now);
            granted.user_id = Some(issued.user.to_string());
            Reply::Granted(granted)
        }
        Errand::Check(_) => Reply::Confirmed { server_time },
        Errand::LogOut(token) => {
            server.end(*token, now, true);
            Reply::Confirmed { server_time }
        }
    }
}

fn failure(code: Code, delivery: Delivery, retry_after: Option<Millis>) -> Reply {
    Reply::Outage {
        failure: Failure::new(code, "An outage.", "Wait."),
        retry_after,
        delivery,
    }
}
