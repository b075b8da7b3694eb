//! Judges what the rules do against what really happened. It shares no logic with them.

use std::mem::discriminant;

use roomkey_protocol::AutoSignIn;
use roomkey_session::{Call, Millis, News, Outcome, Want};

use crate::network::{Reply, Request};
use crate::server::{Server, Switches, TokenId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Violation {
    DeadTokenHandedOut,
    PromiseOutlastsToken,
    PromiseShorterThanAsked,
    PromiseBroken,
    TwoRequestsInFlight,
    RejectedSecretResent,
    AccountLocked,
    BrowserDisplacedInBackground,
    SignedInAgainstSetting,
    RetryAfterIgnored,
    NotificationStorm,
    CallerNeverAnswered,
    LostToShortOutage,
}

/// How much a run exercised, so that one which did nothing cannot pass for a clean one.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub time: Millis,
    pub hand_outs: u64,
    pub refreshes: u64,
    pub auto_sign_ins: u64,
    pub failed_requests: u64,
    pub restarts: u64,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.time += other.time;
        self.hand_outs += other.hand_outs;
        self.refreshes += other.refreshes;
        self.auto_sign_ins += other.auto_sign_ins;
        self.failed_requests += other.failed_requests;
        self.restarts += other.restarts;
    }
}

#[derive(Debug, Default)]
pub struct Referee {
    pub tally: Tally,
    pub violation: Option<(Violation, Millis)>,
    /// The true ends of the promises on the current token.
    script_promise: Millis,
    copy_promise: Millis,
    /// The current token was refused, or ended by a request of ours.
    token_known_dead: bool,
    /// The clock was set back while no keeper ran, and the server has not been heard since.
    pub blind: bool,
    rejected_key: Option<u32>,
    pub retry_after: Millis,
    news_since_recovery: Vec<News>,
}

impl Referee {
    pub fn require(&mut self, holds: bool, otherwise: Violation, now: Millis) {
        if !holds {
            self.violation.get_or_insert((otherwise, now));
        }
    }

    pub fn asked(&mut self, want: Want) {
        match want {
            Want::Copy => self.copy_promise = 0,
            Want::Refresh => (self.script_promise, self.copy_promise) = (0, 0),
            _ => {}
        }
    }

    pub fn handed_out(
        &mut self,
        want: Want,
        until: Millis,
        token: Option<TokenId>,
        server: &Server,
        now: Millis,
    ) {
        if want == Want::Refresh {
            return;
        }
        self.tally.hand_outs += 1;
        let expires = token.map_or(0, |token| server.tokens[token].expires);
        self.require(
            !self.token_known_dead && (now < expires || self.blind),
            Violation::DeadTokenHandedOut,
            now,
        );
        self.require(
            until <= expires || self.blind,
            Violation::PromiseOutlastsToken,
            now,
        );
        let until = until.min(expires);
        match want {
            Want::Copy => self.copy_promise = until,
            Want::Token | Want::AtLeast(_) => self.script_promise = self.script_promise.max(until),
            Want::Call | Want::Refresh => {}
        }
        if self.blind {
            (self.script_promise, self.copy_promise) = (0, 0);
        } else if let Want::AtLeast(asked) = want {
            self.require(
                until - now >= asked,
                Violation::PromiseShorterThanAsked,
                now,
            );
        }
    }

    /// `waiting` is what the callers who have no answer yet asked for.
    pub fn sending(
        &mut self,
        request: &Request,
        waiting: &[Want],
        switches: &Switches,
        server: &Server,
        now: Millis,
    ) {
        let by_user = matches!(request.call, Call::UserSignIn(_) | Call::LogOut);
        self.require(
            by_user || now >= self.retry_after,
            Violation::RetryAfterIgnored,
            now,
        );
        let token_lives = request
            .token
            .is_some_and(|token| server.is_live(token, now));
        let promised = token_lives && now < self.script_promise.max(self.copy_promise);
        match request.call {
            Call::Refresh { .. } => {
                self.tally.refreshes += 1;
                self.require(
                    !promised || waiting.contains(&Want::Refresh),
                    Violation::PromiseBroken,
                    now,
                );
            }
            Call::AutoSignIn => {
                self.tally.auto_sign_ins += 1;
                self.require(!promised, Violation::PromiseBroken, now);
                self.require(
                    self.rejected_key != Some(request.key),
                    Violation::RejectedSecretResent,
                    now,
                );
                self.require(
                    switches.auto_sign_in != AutoSignIn::Never,
                    Violation::SignedInAgainstSetting,
                    now,
                );
                let excused = switches.multi_session || switches.auto_sign_in == AutoSignIn::Always;
                self.require(
                    excused || !waiting.is_empty(),
                    Violation::BrowserDisplacedInBackground,
                    now,
                );
            }
            Call::Check | Call::UserSignIn(_) | Call::LogOut => {}
        }
    }

    pub fn served(&mut self, reply: &Reply, token_lived: bool, server: &Server, now: Millis) {
        let locked = reply.counted && server.failed_sign_ins == Server::LOCK_OUT;
        self.require(
            !locked || reply.request.call != Call::AutoSignIn,
            Violation::AccountLocked,
            now,
        );
        let is_ours = matches!(
            reply.request.call,
            Call::Refresh { .. } | Call::LogOut | Call::UserSignIn(_)
        );
        let token_lives = reply
            .request
            .token
            .is_some_and(|token| server.is_live(token, now));
        self.token_known_dead |= is_ours && token_lived && !token_lives;
    }

    pub fn heard(&mut self, reply: &Reply, now: Millis) {
        match (&reply.outcome, reply.request.call) {
            (Outcome::Granted { .. }, call) => {
                (self.script_promise, self.copy_promise, self.retry_after) = (0, 0, 0);
                (self.token_known_dead, self.blind) = (false, false);
                if matches!(call, Call::UserSignIn(_)) {
                    self.news_since_recovery.clear();
                }
            }
            (Outcome::Confirmed { .. }, _) => self.blind = false,
            (Outcome::Refused, Call::AutoSignIn) => self.rejected_key = Some(reply.request.key),
            (Outcome::Refused, Call::Refresh { .. } | Call::Check) => self.token_known_dead = true,
            (Outcome::Outage { retry_after, .. }, call) => {
                self.tally.failed_requests += 1;
                if !matches!(call, Call::UserSignIn(_) | Call::LogOut) {
                    self.retry_after = now + retry_after.unwrap_or(0).min(crate::HOUR);
                }
            }
            _ => {}
        }
    }

    /// At most: failing, lost, given up, and then one recovery.
    pub fn told(&mut self, news: &News, now: Millis) {
        let alike = self
            .news_since_recovery
            .iter()
            .filter(|old| discriminant(*old) == discriminant(news));
        let fine = match news {
            News::Failing(_) => self.news_since_recovery.is_empty(),
            News::Lost(..) => alike.count() < 2,
            News::Recovered => !self.news_since_recovery.is_empty(),
        };
        self.require(fine, Violation::NotificationStorm, now);
        match news {
            News::Recovered => self.news_since_recovery.clear(),
            _ => self.news_since_recovery.push(news.clone()),
        }
    }
}
