//! The Control Room, reduced to what the rules can notice.

use roomkey_protocol::AutoSignIn;
use roomkey_session::Millis;

use crate::{HOUR, MINUTE, SECOND};

/// The simulator's switches that reach the rules, and the settings of laptop and profile. The
/// switches that only change a reply's spelling end in the client, which has its own tests.
#[derive(Debug, Clone, Copy)]
pub struct Switches {
    pub life: Millis,
    pub absolute_limit: Option<Millis>,
    pub old_token: OldToken,
    pub token_only_refresh: bool,
    pub second_sign_in: SecondSignIn,
    pub failed_sign_in: FailedSignIn,
    pub multi_session: bool,
    pub auto_sign_in: AutoSignIn,
    pub saves_secret: bool,
    /// False in a virtual machine that is suspended from outside.
    pub steady_clock_counts_sleep: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OldToken {
    DeadAtOnce,
    ShortGrace,
    ValidUntilExpiry,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SecondSignIn {
    Displaces,
    CoexistsWhenAllowed,
    CapOfFive,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FailedSignIn {
    /// 401 or 403.
    Refused,
    ServerError,
}

impl Default for Switches {
    fn default() -> Self {
        Self {
            life: 20 * MINUTE,
            absolute_limit: None,
            old_token: OldToken::DeadAtOnce,
            token_only_refresh: false,
            second_sign_in: SecondSignIn::CoexistsWhenAllowed,
            failed_sign_in: FailedSignIn::Refused,
            multi_session: false,
            auto_sign_in: AutoSignIn::Safe,
            saves_secret: true,
            steady_clock_counts_sleep: true,
        }
    }
}

impl Switches {
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        fn pick<T: Copy>(rng: &mut fastrand::Rng, values: &[T]) -> T {
            values[rng.usize(..values.len())]
        }
        use {AutoSignIn::*, OldToken::*, SecondSignIn::*};
        Self {
            life: pick(
                rng,
                &[
                    8 * SECOND,
                    5 * MINUTE,
                    20 * MINUTE,
                    20 * MINUTE,
                    20 * MINUTE,
                    HOUR,
                ],
            ),
            absolute_limit: pick(rng, &[None, None, Some(8 * HOUR)]),
            old_token: pick(rng, &[DeadAtOnce, ShortGrace, ValidUntilExpiry]),
            token_only_refresh: rng.bool(),
            second_sign_in: pick(rng, &[Displaces, CoexistsWhenAllowed, CapOfFive]),
            failed_sign_in: pick(rng, &[FailedSignIn::Refused, FailedSignIn::ServerError]),
            multi_session: rng.bool(),
            auto_sign_in: pick(rng, &[Safe, Safe, Always, Never]),
            saves_secret: rng.u8(..5) > 0,
            steady_clock_counts_sleep: rng.bool(),
        }
    }
}

pub type TokenId = usize;

#[derive(Debug)]
pub struct Issued {
    pub expires: Millis,
    ends: Millis,
    session_began: Millis,
}

#[derive(Debug)]
pub struct Server {
    switches: Switches,
    pub tokens: Vec<Issued>,
    /// The newest token of each open session, oldest session first.
    open: Vec<TokenId>,
    /// Which API key is the right one.
    pub key: u32,
    pub failed_sign_ins: u8,
}

impl Server {
    pub const LOCK_OUT: u8 = 3;

    pub fn new(switches: Switches) -> Self {
        Self {
            switches,
            tokens: Vec::new(),
            open: Vec::new(),
            key: 0,
            failed_sign_ins: 0,
        }
    }

    pub fn is_live(&self, token: TokenId, now: Millis) -> bool {
        now < self.tokens[token].ends
    }

    pub fn sign_in(&mut self, key: u32, now: Millis) -> Option<TokenId> {
        if key != self.key || self.failed_sign_ins >= Self::LOCK_OUT {
            self.failed_sign_ins = self.failed_sign_ins.saturating_add(1);
            return None;
        }
        self.failed_sign_ins = 0;
        let others = match (self.switches.multi_session, self.switches.second_sign_in) {
            (false, _) | (_, SecondSignIn::Displaces) => 0,
            (true, SecondSignIn::CapOfFive) => 4,
            (true, SecondSignIn::CoexistsWhenAllowed) => usize::MAX,
        };
        let tokens = &self.tokens;
        self.open.retain(|token| now < tokens[*token].ends);
        while self.open.len() > others {
            let oldest = self.open.remove(0);
            self.end(oldest, now);
        }
        Some(self.issue(now, now))
    }

    pub fn refresh(&mut self, token: TokenId, now: Millis) -> Option<TokenId> {
        let began = self.tokens[token].session_began;
        if self
            .switches
            .absolute_limit
            .is_some_and(|limit| now >= began + limit)
        {
            self.end(token, now);
        }
        if !self.is_live(token, now) {
            return None;
        }
        match self.switches.old_token {
            OldToken::DeadAtOnce => self.end(token, now),
            OldToken::ShortGrace => self.end(token, now + self.switches.life / 40),
            OldToken::ValidUntilExpiry => {}
        }
        self.open.retain(|open| *open != token);
        Some(self.issue(began, now))
    }

    pub fn end(&mut self, token: TokenId, at: Millis) {
        self.tokens[token].ends = self.tokens[token].ends.min(at);
    }

    fn issue(&mut self, session_began: Millis, now: Millis) -> TokenId {
        let expires = date(now) + self.switches.life;
        self.tokens.push(Issued {
            expires,
            ends: expires,
            session_began,
        });
        self.open.push(self.tokens.len() - 1);
        self.tokens.len() - 1
    }
}

/// `iat` and the `Date` header are in whole seconds.
pub fn date(now: Millis) -> Millis {
    now / SECOND * SECOND
}
