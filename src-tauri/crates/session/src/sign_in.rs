//! When Roomkey may send the saved secret by itself. Three failures disable an account.

use roomkey_protocol::{AutoSignIn, Delivery, Reason};

use crate::session::{Phase, Session};
use crate::time::{HOUR, Millis};
use crate::{Attempt, Call, Outcome};

/// With this many possible failures in a row, the last try is left to the user.
pub const STRIKE_LIMIT: u8 = 2;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tries {
    /// The server said no to the saved secret.
    pub rejected: bool,
    /// Sign-ins since the last success that the server may have counted as failures.
    pub strikes: u8,
    /// The last automatic sign-in that succeeded.
    pub last: Option<Millis>,
    /// The last of those that followed a displacement.
    pub last_retaken: Option<Millis>,
}

impl Tries {
    /// Counts a sign-in before it is sent, so that a kill in mid-request cannot forget it.
    pub fn count_ahead(&mut self, call: Call) {
        if risks_account(call) {
            self.strikes = self.strikes.saturating_add(1);
        }
    }

    pub fn withheld(&self) -> bool {
        self.rejected || self.strikes >= STRIKE_LIMIT
    }
}

fn risks_account(call: Call) -> bool {
    matches!(
        call,
        Call::AutoSignIn | Call::UserSignIn(Attempt::Saved | Attempt::Typed)
    )
}

impl<C: Clone> Session<C> {
    /// The steady time from which a lost session may be signed in again, if ever. `asked` says
    /// that the user wants a token now, which excuses ending their browser session.
    pub(crate) fn may_sign_in_from(&self, reason: Reason, asked: bool) -> Option<Millis> {
        let ends_twin = self.twin_in_the_way().is_some();
        if !self.policy.has_secret || self.paused || self.tries.withheld() || ends_twin {
            return None;
        }
        let after = |last: Option<Millis>, wait| Some(last.map_or(Millis::MIN, |at| at + wait));
        let multi_session = self.multi_session == Some(true);
        match (self.policy.auto_sign_in, reason) {
            (AutoSignIn::Never, _) | (_, Reason::Rejected) => None,
            // The user has signed out in the browser, or in again.
            (_, Reason::Displaced) if self.pages.is_shared => None,
            _ if self.pages.signed_out => None,
            (AutoSignIn::Always, _) => after(self.tries.last, self.life.whole()),
            (AutoSignIn::Safe, Reason::Expired) if multi_session || asked => Some(Millis::MIN),
            (AutoSignIn::Safe, Reason::Displaced) if multi_session => {
                after(self.tries.last_retaken, HOUR)
            }
            (AutoSignIn::Safe, _) => None,
        }
    }

    /// The profile that holds the one session which this account is known to have room for.
    pub(crate) fn twin_in_the_way(&self) -> Option<&str> {
        let one_session = self.multi_session != Some(true) || self.lost_to_twin;
        self.twins.signed_in.as_deref().filter(|_| one_session)
    }

    /// Whether an automatic sign-in that had to wait for its turn is still wanted and allowed.
    pub(crate) fn may_sign_in_now(&self) -> bool {
        let Phase::Lost(reason) = self.phase else {
            return false;
        };
        let from = self.may_sign_in_from(reason, !self.callers.is_empty());
        self.order.is_none() && !self.closing && from.is_some_and(|from| from <= self.clock.now)
    }

    pub(crate) fn count_sign_in(&mut self, call: Call, outcome: &Outcome) {
        let tries = &mut self.tries;
        let sent_saved = matches!(call, Call::AutoSignIn | Call::UserSignIn(Attempt::Saved));
        match outcome {
            Outcome::Granted { .. } if matches!(call, Call::AutoSignIn | Call::UserSignIn(_)) => {
                tries.rejected = false;
                tries.strikes = 0;
                if call == Call::AutoSignIn {
                    tries.last = Some(self.clock.now);
                    if matches!(self.phase, Phase::Lost(Reason::Displaced)) {
                        tries.last_retaken = tries.last;
                    }
                }
            }
            _ if self.in_account => {}
            Outcome::Refused if sent_saved => tries.rejected = true,
            Outcome::HeldBack if sent_saved => tries.strikes = tries.strikes.max(STRIKE_LIMIT),
            Outcome::Outage {
                delivery: Delivery::NotActedOn,
                ..
            } if risks_account(call) => {
                tries.strikes = tries.strikes.saturating_sub(1);
            }
            _ => {}
        }
    }
}
