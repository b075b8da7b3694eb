//! What outlives the process. This is a stored format: a field may be added with a default,
//! never renamed or given a new meaning.

use roomkey_protocol::{Reason, UnixMs};
use serde::{Deserialize, Serialize};

use crate::Policy;
use crate::news::Told;
use crate::promises::Promises;
use crate::session::{Phase, Session};
use crate::sign_in::{STRIKE_LIMIT, Tries};
use crate::time::{Life, Millis, Now};
use crate::token::{Doubt, Token, Trust};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    phase: StoredPhase,
    paused: bool,
    life_ms: Life,
    multi_session: Option<bool>,
    rejected: bool,
    strikes: u8,
    last_auto_sign_in: Option<UnixMs>,
    last_retaken: Option<UnixMs>,
    told: Told,
    #[serde(default)]
    lost_to_twin: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "state", rename_all = "snake_case")]
enum StoredPhase {
    SignedOut,
    Live {
        issued_at: UnixMs,
        server_time: Option<UnixMs>,
        promised_ms: Millis,
        copied_ms: Millis,
        /// A refresh or sign-in was sent and no answer seen.
        unanswered: bool,
        /// It was a refresh, which may still take effect.
        #[serde(default)]
        refreshing: bool,
    },
    Lost {
        reason: Reason,
    },
}

impl Record {
    /// Stands in for a record that cannot be read. It may have said that the saved secret was
    /// rejected, so the secret is left to the user.
    pub fn unreadable() -> Self {
        Self {
            phase: StoredPhase::Lost {
                reason: Reason::Expired,
            },
            paused: false,
            life_ms: Life::default(),
            multi_session: None,
            rejected: false,
            strikes: STRIKE_LIMIT,
            last_auto_sign_in: None,
            last_retaken: None,
            told: Told::Nothing,
            lost_to_twin: false,
        }
    }

    pub fn is_signed_out(&self) -> bool {
        self.phase == StoredPhase::SignedOut
    }

    /// Sign-ins since the last success that the server may have counted as failures.
    pub fn strikes(&self) -> u8 {
        self.strikes
    }

    /// Whether losing this change to a power cut could cost the user a failed sign-in.
    pub fn guards_account_unlike(&self, before: &Self) -> bool {
        self.strikes > before.strikes || (self.rejected && !before.rejected)
    }

    pub(crate) fn is_rejected(&self) -> bool {
        self.rejected
    }

    pub(crate) fn multi_session(&self) -> Option<bool> {
        self.multi_session
    }
}

impl<C: Clone> Session<C> {
    pub fn record(&self) -> Record {
        let phase = match &self.phase {
            _ if self.is_signed_out() => StoredPhase::SignedOut,
            Phase::SignedOut => StoredPhase::SignedOut,
            Phase::Lost(reason) => StoredPhase::Lost { reason: *reason },
            Phase::Live(token) => {
                // Rounded up, so that most hand-outs leave the record as it is and write nothing.
                let grain = self.life.whole() / 40;
                let promised = (token.promises.end_without_copy() + grain - 1) / grain * grain;
                StoredPhase::Live {
                    issued_at: self.clock.wall(token.issued),
                    server_time: token.stamp,
                    promised_ms: promised.min(self.life.deadline()),
                    copied_ms: token.promises.copy,
                    unanswered: self.token_may_change() || token.trust >= Trust::Withheld,
                    refreshing: self.is_refreshing() || token.trust == Trust::MaybeReplaced,
                }
            }
        };
        Record {
            phase,
            paused: self.paused && !self.is_signed_out(),
            life_ms: self.life,
            multi_session: self.multi_session,
            rejected: self.tries.rejected,
            strikes: self.tries.strikes,
            last_auto_sign_in: self.tries.last.map(|at| self.clock.wall(at)),
            last_retaken: self.tries.last_retaken.map(|at| self.clock.wall(at)),
            told: self.told,
            lost_to_twin: self.lost_to_twin,
        }
    }

    /// Carries on from a record. `has_token` says that the token it speaks of was found too.
    pub fn resume(now: Now, policy: Policy, seed: u64, record: &Record, has_token: bool) -> Self {
        let mut session = Self::recall(now, policy, seed, record, has_token);
        session.tick(now);
        session
    }

    /// Like [`Session::resume`], but nothing is decided before the first event.
    pub(crate) fn recall(
        now: Now,
        policy: Policy,
        seed: u64,
        record: &Record,
        has_token: bool,
    ) -> Self {
        let mut session = Self::new(now, policy, seed);
        let (clock, life) = (&session.clock, record.life_ms);
        session.phase = match record.phase {
            StoredPhase::SignedOut => Phase::SignedOut,
            StoredPhase::Lost { reason } => Phase::Lost(reason),
            StoredPhase::Live { .. } if !has_token => Phase::Lost(Reason::Expired),
            StoredPhase::Live {
                issued_at,
                server_time,
                promised_ms,
                copied_ms,
                unanswered,
                refreshing,
            } => {
                let issued = clock.recall(issued_at.max(0));
                Phase::Live(Token {
                    slack: now.steady - issued,
                    doubt: Some(Doubt::Restart),
                    trust: match (refreshing, unanswered) {
                        (true, _) => Trust::MaybeReplaced,
                        (_, true) => Trust::Withheld,
                        _ => Trust::CheckFirst,
                    },
                    promises: Promises::recalled(
                        promised_ms.clamp(0, life.deadline()),
                        copied_ms.clamp(0, life.deadline()),
                    ),
                    ..Token::new(issued, server_time, now.steady - life.shortest_pause())
                })
            }
        };
        session.tries = Tries {
            rejected: record.rejected,
            strikes: record.strikes,
            last: record.last_auto_sign_in.map(|at| clock.recall(at)),
            last_retaken: record.last_retaken.map(|at| clock.recall(at)),
        };
        session.paused = record.paused;
        session.life = life;
        session.multi_session = record.multi_session;
        session.told = record.told;
        session.quiet_until = now.steady + life.grace_after_wake();
        session.lost_to_twin = record.lost_to_twin;
        session
    }
}
