//! The Control Room, reduced to what the rules can notice.

use roomkey_protocol::internal::{AutoSignIn, Credentials, Method, Secret};
use roomkey_session::internal::Millis;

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

/// The user whom the profiles are for, and a colleague whose token may be pasted.
pub const USERS: [&str; 2] = ["dev", "colleague"];
pub const PASSWORD: &str = "password";

/// Every name but the colleague's is a spelling of the first user's.
pub fn user_named(name: &str) -> Option<usize> {
    (!name.is_empty()).then_some((name == USERS[1]).into())
}

#[derive(Debug)]
pub struct Issued {
    pub user: usize,
    pub expires: Millis,
    pub ends: Millis,
    /// A request of Roomkey's cut its life short, so Roomkey could have known.
    pub ended_by_roomkey: bool,
    pub replaced_by_roomkey: bool,
    /// The first token of its session.
    pub session: TokenId,
    session_began: Millis,
}

#[derive(Debug)]
pub struct Server {
    switches: Switches,
    pub tokens: Vec<Issued>,
    /// The newest token of each open session of the first user, oldest session first.
    open: Vec<TokenId>,
    /// How often the API key has been replaced.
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

    pub fn sign_in(&mut self, credentials: &Credentials, now: Millis) -> Option<TokenId> {
        let (right, shared) = match credentials.method {
            Method::ApiKey => (key_text(self.key), true),
            _ => (
                Secret::new(PASSWORD),
                credentials.multi_session == Some(true),
            ),
        };
        if credentials.secret != right || self.failed_sign_ins >= Self::LOCK_OUT {
            self.failed_sign_ins = self.failed_sign_ins.saturating_add(1);
            return None;
        }
        Some(self.open_session(shared, true, now))
    }

    /// Gives no token if the account is disabled.
    pub fn browser_sign_in(&mut self, user: usize, now: Millis) -> Option<TokenId> {
        if user != 0 {
            return Some(self.issue(user, now, now));
        }
        (self.failed_sign_ins < Self::LOCK_OUT).then(|| self.open_session(true, false, now))
    }

    fn open_session(&mut self, shared: bool, by_roomkey: bool, now: Millis) -> TokenId {
        self.failed_sign_ins = 0;
        let shared = shared && self.switches.multi_session;
        let others = match (shared, self.switches.second_sign_in) {
            (false, _) | (_, SecondSignIn::Displaces) => 0,
            (true, SecondSignIn::CapOfFive) => 4,
            (true, SecondSignIn::CoexistsWhenAllowed) => usize::MAX,
        };
        let tokens = &self.tokens;
        self.open.retain(|token| now < tokens[*token].ends);
        while self.open.len() > others {
            let oldest = self.open.remove(0);
            self.end(oldest, now, by_roomkey);
        }
        self.issue(0, now, now)
    }

    pub fn refresh(&mut self, token: TokenId, now: Millis) -> Option<TokenId> {
        self.renew(token, now, true)
    }

    pub fn refresh_in_page(&mut self, token: TokenId, now: Millis) -> Option<TokenId> {
        self.renew(token, now, false)
    }

    fn renew(&mut self, token: TokenId, now: Millis, by_roomkey: bool) -> Option<TokenId> {
        let (user, began) = (self.tokens[token].user, self.tokens[token].session_began);
        let limit = self.switches.absolute_limit;
        if limit.is_some_and(|limit| now >= began + limit) {
            self.end(token, now, by_roomkey);
        }
        if !self.is_live(token, now) {
            return None;
        }
        match self.switches.old_token {
            OldToken::DeadAtOnce => self.end(token, now, by_roomkey),
            OldToken::ShortGrace => self.end(token, now + self.switches.life / 40, by_roomkey),
            OldToken::ValidUntilExpiry => {}
        }
        self.tokens[token].replaced_by_roomkey |= by_roomkey;
        self.open.retain(|open| *open != token);
        let next = self.issue(user, began, now);
        self.tokens[next].session = self.tokens[token].session;
        Some(next)
    }

    pub fn end(&mut self, token: TokenId, at: Millis, by_roomkey: bool) {
        let token = &mut self.tokens[token];
        if at < token.ends {
            (token.ends, token.ended_by_roomkey) = (at, by_roomkey);
        }
    }

    fn issue(&mut self, user: usize, session_began: Millis, now: Millis) -> TokenId {
        let expires = date(now) + self.switches.life;
        self.tokens.push(Issued {
            user,
            expires,
            ends: expires,
            ended_by_roomkey: false,
            replaced_by_roomkey: false,
            session: self.tokens.len(),
            session_began,
        });
        let token = self.tokens.len() - 1;
        self.open.extend((user == 0).then_some(token));
        token
    }
}

pub fn key_text(key: u32) -> Secret {
    Secret::new(format!("key-{key}"))
}

pub fn token_text(token: TokenId) -> Secret {
    Secret::new(token.to_string())
}

pub fn token_id(text: &Secret) -> TokenId {
    text.expose()
        .parse()
        .expect("only tokens are sent as tokens")
}

/// `iat` and the `Date` header are in whole seconds.
pub fn date(now: Millis) -> Millis {
    now / SECOND * SECOND
}
