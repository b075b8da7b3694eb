//! When Roomkey may send the saved secret by itself.

use roomkey_protocol::internal::{AutoSignIn, Reason};

use crate::situation::{Phase, Situation};
use crate::time::{HOUR, Millis};

/// The steady time from which a lost session may be signed in again, if ever. `asked` says that
/// the user wants a token now, which excuses ending their browser session.
pub(crate) fn allowed_from(session: &Situation, reason: Reason, asked: bool) -> Option<Millis> {
    let ends_twin = twin_in_the_way(session).is_some();
    let may_send = session.policy.has_secret && !session.standing.withholds_secret();
    if !may_send || session.paused || ends_twin {
        return None;
    }
    let after = |last: Option<Millis>, wait| Some(last.map_or(Millis::MIN, |at| at + wait));
    let multi_session = session.standing.multi_session == Some(true);
    let pages = session.pages.report();
    match (session.policy.auto_sign_in, reason) {
        (AutoSignIn::Never, _) | (_, Reason::Rejected) => None,
        // The user has signed out in the browser, or has signed in there again.
        (_, Reason::Displaced) if pages.is_shared => None,
        _ if pages.erased_token || pages.are_being_left => None,
        (AutoSignIn::Always, _) => after(session.history.last, session.life.whole()),
        (AutoSignIn::Safe, Reason::Expired) if multi_session || asked => Some(Millis::MIN),
        (AutoSignIn::Safe, Reason::Displaced) if multi_session => {
            after(session.history.last_retaken, HOUR)
        }
        (AutoSignIn::Safe, _) => None,
    }
}

/// The profile that holds the one session which this account is known to have room for.
pub(crate) fn twin_in_the_way<'a>(session: &Situation<'a>) -> Option<&'a str> {
    let one_session = session.standing.multi_session != Some(true) || session.history.lost_to_twin;
    session.twins.signed_in.as_deref().filter(|_| one_session)
}

/// Whether an automatic sign-in that had to wait for its turn is still wanted and allowed.
pub(crate) fn is_still_allowed(session: &Situation) -> bool {
    let Phase::Lost(reason) = session.phase else {
        return false;
    };
    let from = allowed_from(session, *reason, session.demand.someone_waits);
    session.order.is_none() && !session.closing && from.is_some_and(|from| from <= session.now)
}
