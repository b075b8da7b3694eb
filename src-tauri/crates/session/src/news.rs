//! When the user is notified: once when refreshing fails, once if the session is then lost, and
//! once when it is back.

use roomkey_protocol::Reason;
use serde::{Deserialize, Serialize};

use crate::session::Session;
use crate::{Effect, News};

/// The worst the user has heard since all was last well. Only worse news is told.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Told {
    Nothing,
    Failing,
    Lost,
    /// Roomkey has stopped trying by itself, which the earlier notice may have said it would not.
    GaveUp,
}

impl<C: Clone> Session<C> {
    pub(crate) fn tell_news(&mut self) {
        let may_pass = self.trouble.is_some() || self.pages.is_shared;
        let waking = may_pass && self.clock.now < self.quiet_until;
        if self.paused
            || self.order.is_some()
            || self.flight.is_some() && self.trouble.is_none()
            || waking
            || self.awaits_page()
        {
            return;
        }
        let signing_in = self.flight.is_some();
        let (level, news) = match (self.lost_because(), &self.trouble) {
            (Some(reason), _) => {
                let withheld = self.tries.withheld() && self.policy.has_secret && !signing_in;
                let level = if withheld || reason == Reason::Rejected {
                    Told::GaveUp
                } else {
                    Told::Lost
                };
                // A token whose age is in doubt is not lost until the server has been asked.
                if level <= self.told || (self.token().is_some() && self.trouble.is_none()) {
                    return;
                }
                (level, News::Lost(reason, self.loss(reason)))
            }
            (None, Some(trouble)) if trouble.refresh_failed && self.told == Told::Nothing => {
                (Told::Failing, News::Failing(trouble.failure.clone()))
            }
            _ => return,
        };
        self.told = level;
        self.effects.push_back(Effect::Notify(news));
    }

    pub(crate) fn tell_recovery(&mut self) {
        if self.told != Told::Nothing && !self.is_signed_out() {
            self.effects.push_back(Effect::Notify(News::Recovered));
        }
        self.told = Told::Nothing;
    }
}
