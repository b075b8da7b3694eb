//! When the user is notified: once when refreshing fails, once if the session is then lost, and
//! once when it is back.

use roomkey_protocol::internal::Reason;
use serde::{Deserialize, Serialize};

use crate::event::News;
use crate::situation::Situation;
use crate::time::Millis;
use crate::words;

/// The worst the user has heard since all was last well. Only worse news is told.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Told {
    Nothing,
    Failing,
    Lost,
    /// Roomkey has stopped trying by itself, although the earlier notice may have said that it
    /// would go on.
    GaveUp,
}

/// What the user should hear now, if anything, and how bad it is. A fault that may pass by itself
/// is not told before `quiet_until`.
pub(crate) fn bad_news(
    session: &Situation,
    told: Told,
    quiet_until: Millis,
) -> Option<(Told, News)> {
    let may_pass = session.outage.is_some() || session.pages.report().is_shared;
    let is_asking = session.flights.call().is_some();
    if session.paused
        || session.order.is_some()
        || (is_asking && session.outage.is_none())
        || (may_pass && session.now < quiet_until)
        || session.awaits_page()
    {
        return None;
    }
    let Some(reason) = session.lost_because() else {
        let outage = session.outage?;
        return (outage.refresh_failed && told == Told::Nothing)
            .then(|| (Told::Failing, News::Failing(outage.failure.clone())));
    };
    let withheld = session.standing.withholds_secret() && session.policy.has_secret && !is_asking;
    let level = if withheld || reason == Reason::Rejected {
        Told::GaveUp
    } else {
        Told::Lost
    };
    // A token whose age is in doubt is not lost until the server has been asked.
    let is_unasked = session.token().is_some() && session.outage.is_none();
    (level > told && !is_unasked).then(|| (level, News::Lost(reason, words::loss(session, reason))))
}
