//! Which tokens are live. Times are the server's uptime, so changing its clock ends nothing.

use std::collections::HashMap;
use std::time::Duration;

use crate::{OldToken, SecondLogin, Switches};

const MOST_SESSIONS: usize = 5;

/// Why a token is refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dead {
    NeverIssued,
    Expired,
    Replaced,
    Displaced,
    LoggedOut,
    SessionLimit,
    Disabled,
}

/// One sign-in, which lasts through its refreshes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Session {
    pub id: usize,
    pub user: usize,
    /// Signed in as one of several sessions.
    pub shared: bool,
    started: Duration,
    last_token_ends: Duration,
    ended: Option<Dead>,
}

struct Token {
    order: usize,
    session: usize,
    ends: Duration,
    ends_as: Dead,
}

#[derive(Default)]
pub(crate) struct Sessions {
    sessions: Vec<Session>,
    tokens: HashMap<String, Token>,
}

impl Sessions {
    pub fn open(&mut self, user: usize, shared: bool, now: Duration, rule: SecondLogin) -> Session {
        let others_kept = match rule {
            SecondLogin::CoexistsWhenAllowed if shared => usize::MAX,
            SecondLogin::CapOfFive if shared => MOST_SESSIONS - 1,
            _ => 0,
        };
        self.displace(user, others_kept, now);
        let session = Session {
            id: self.sessions.len(),
            user,
            shared,
            started: now,
            last_token_ends: now,
            ended: None,
        };
        self.sessions.push(session);
        session
    }

    /// Ends all of a user's sessions but the newest `kept`.
    pub fn displace(&mut self, user: usize, kept: usize, now: Duration) {
        self.sessions
            .iter_mut()
            .rev()
            .filter(|other| {
                other.user == user && other.ended.is_none() && other.last_token_ends > now
            })
            .skip(kept)
            .for_each(|other| other.ended = Some(Dead::Displaced));
    }

    pub fn log_out(&mut self, session: Session) {
        self.sessions[session.id].ended = Some(Dead::LoggedOut);
    }

    pub fn add(&mut self, token: String, session: Session, ends: Duration) {
        self.sessions[session.id].last_token_ends = ends;
        let record = Token {
            order: self.tokens.len(),
            session: session.id,
            ends,
            ends_as: Dead::Expired,
        };
        self.tokens.insert(token, record);
    }

    pub fn replace(&mut self, token: &str, now: Duration, rule: OldToken) {
        let ends = match rule {
            OldToken::Dead => now,
            OldToken::Grace(grace) => now + grace,
            OldToken::ValidUntilExpiry => return,
        };
        if let Some(token) = self.tokens.get_mut(token).filter(|token| ends < token.ends) {
            token.ends = ends;
            token.ends_as = Dead::Replaced;
        }
    }

    pub fn find(&self, token: &str, now: Duration, switches: &Switches) -> Result<Session, Dead> {
        let token = self.tokens.get(token).ok_or(Dead::NeverIssued)?;
        let session = self.sessions[token.session];
        if let Some(reason) = session.ended {
            Err(reason)
        } else if now >= token.ends {
            Err(token.ends_as)
        } else if switches
            .session_limit
            .is_some_and(|limit| now >= session.started + limit)
        {
            Err(Dead::SessionLimit)
        } else {
            Ok(session)
        }
    }

    /// Oldest first.
    pub fn issued(&self) -> Vec<String> {
        let mut tokens: Vec<_> = self.tokens.iter().collect();
        tokens.sort_by_key(|(_, token)| token.order);
        tokens.into_iter().map(|(text, _)| text.clone()).collect()
    }
}
