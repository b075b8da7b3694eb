//! What outlives the process. This is a stored format: a field may be added with a default,
//! never renamed or given a new meaning.

use roomkey_protocol::internal::{Reason, UnixMs};
use serde::{Deserialize, Serialize};

use crate::event::Call;
use crate::news::Told;
use crate::promises::Promises;
use crate::situation::{Phase, Situation};
use crate::standing::{STRIKE_LIMIT, SignInHistory, Standing};
use crate::time::{Clock, Life, Millis};
use crate::token::{Token, Trust};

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
        /// The unanswered request was a refresh, which may still take effect.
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

    pub(crate) fn of(session: &Situation, told: Told) -> Self {
        let wall = |at| session.clock.wall(at);
        Self {
            phase: match session.phase {
                _ if session.is_signed_out() => StoredPhase::SignedOut,
                Phase::SignedOut => StoredPhase::SignedOut,
                Phase::Lost(reason) => StoredPhase::Lost { reason: *reason },
                Phase::Live(token) => StoredPhase::live(session, token),
            },
            paused: session.paused && !session.is_signed_out(),
            life_ms: session.life,
            multi_session: session.standing.multi_session,
            rejected: session.standing.rejected,
            strikes: session.standing.strikes,
            last_auto_sign_in: session.history.last.map(wall),
            last_retaken: session.history.last_retaken.map(wall),
            told,
            lost_to_twin: session.history.lost_to_twin,
        }
    }

    /// `has_token` says that the token which the record speaks of was found too.
    pub(crate) fn phase(&self, clock: &Clock, has_token: bool) -> Phase {
        let life = self.life_ms;
        match self.phase {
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
                let mut token = Token::recalled(issued, server_time, clock.now(), life);
                if refreshing {
                    token.distrust(Trust::MaybeReplaced);
                } else if unanswered {
                    token.distrust(Trust::Withheld);
                }
                *token.promises_mut() = Promises::recalled(
                    promised_ms.clamp(0, life.deadline()),
                    copied_ms.clamp(0, life.deadline()),
                );
                Phase::Live(token)
            }
        }
    }

    /// The token may have ended, as after a request that was never answered.
    pub(crate) fn doubt_token(&mut self) {
        if let StoredPhase::Live { unanswered, .. } = &mut self.phase {
            *unanswered = true;
        }
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.paused
    }

    pub(crate) fn life(&self) -> Life {
        self.life_ms
    }

    pub(crate) fn told(&self) -> Told {
        self.told
    }

    pub(crate) fn standing(&self) -> Standing {
        Standing {
            rejected: self.rejected,
            strikes: self.strikes,
            multi_session: self.multi_session,
        }
    }

    pub(crate) fn history(&self, clock: &Clock) -> SignInHistory {
        SignInHistory {
            last: self.last_auto_sign_in.map(|at| clock.recall(at)),
            last_retaken: self.last_retaken.map(|at| clock.recall(at)),
            lost_to_twin: self.lost_to_twin,
        }
    }
}

impl StoredPhase {
    fn live(session: &Situation, token: &Token) -> Self {
        // The promise is rounded up, so that most hand-outs leave the record as it is and write
        // nothing.
        let grain = session.life.whole() / 40;
        let promised = (token.promises().end_without_copy() + grain - 1) / grain * grain;
        let is_refreshing = matches!(session.flights.call(), Some(Call::Refresh { .. }));
        Self::Live {
            issued_at: session.clock.wall(token.issued()),
            server_time: token.stamp(),
            promised_ms: promised.min(session.life.deadline()),
            copied_ms: token.promises().last_copy().1,
            unanswered: session.token_may_change() || token.trust() >= Trust::Withheld,
            refreshing: is_refreshing || token.trust() == Trust::MaybeReplaced,
        }
    }
}
