//! Which request goes to the server next, and when.

use crate::callers::Need;
use crate::event::{Call, Policy};
use crate::sign_in;
use crate::situation::{OrderInHand, Phase, Situation};
use crate::time::{LONGEST_REQUEST, Millis, SECOND, TICK};
use crate::token::{Token, Trust};

/// The longest that a refresh holds new requests back for one that is slow. After that it gives
/// way, so one upload cannot stall every client.
pub const GATEWAY_HOLD: Millis = 5 * SECOND;

pub(crate) fn next_call(session: &Situation) -> Option<(Millis, Call)> {
    if session.flights.call().is_some() {
        return None;
    }
    let now = session.now;
    match (session.order, session.phase) {
        (Some(OrderInHand::SignIn(attempt)), _) => Some((now, Call::UserSignIn(attempt))),
        (Some(OrderInHand::SignOut), _) => Some((now, Call::LogOut)),
        (None, _) if session.closing || session.pages.report().have_news => None,
        (None, _) if session.pages.report().are_being_left => None,
        (None, Phase::SignedOut) => None,
        (None, Phase::Live(token)) if token.is_refused() => None,
        (None, Phase::Lost(_)) if session.awaits_page() => None,
        (None, Phase::Lost(reason)) => {
            let asked = session.demand.need == Some(Need::SignIn);
            let allowed = sign_in::allowed_from(session, *reason, asked)?;
            Some((allowed.max(earliest(session, asked)), Call::AutoSignIn))
        }
        (None, Phase::Live(token)) => next_call_with(session, token),
    }
}

fn next_call_with(session: &Situation, token: &Token) -> Option<(Millis, Call)> {
    let (now, life, need) = (session.now, session.life, session.demand.need);
    if need == Some(Need::RefreshNow) {
        let may_wait = GATEWAY_HOLD;
        return Some((earliest(session, true), Call::Refresh { may_wait }));
    }
    let copy_waits = session.demand.check_until.is_some();
    let asked = need.is_some() || copy_waits;
    let check_wanted = need == Some(Need::Check)
        || copy_waits
        || token.trust() == Trust::CheckFirst
        || (token.trust() == Trust::Withheld && session.outage.is_none());
    if session.paused && !asked {
        return None;
    }

    let refresh_at = refresh_time(session, token);
    // Even at the deadline there is time for the calls that have only just begun.
    let least_wait = GATEWAY_HOLD.min((life.whole() - life.deadline()) / 4);
    let hurried = Call::Refresh {
        may_wait: least_wait,
    };
    if token.trust() == Trust::MaybeReplaced {
        return Some((refresh_at, hurried));
    }
    let in_doubt = token.age_is_in_doubt();
    if !session.paused && refresh_at <= now && !in_doubt {
        // The refresh says as much about the session as a check would.
        let may_wait = least_wait.max(life.deadline() - token.age(now));
        return Some((refresh_at, Call::Refresh { may_wait }));
    }
    if check_wanted {
        let after_last = token.confirmed() + life.shortest_pause();
        return Some((after_last.max(earliest(session, asked)), Call::Check));
    }

    let check_at = match session.outage {
        Some(_) => Some(earliest(session, asked && in_doubt)),
        None if in_doubt => Some(now),
        None => (session.policy.check_every).map(|every| token.confirmed() + every),
    };
    // A check that hung would hold the refresh up, unless it is what the refresh waits for.
    let room = if in_doubt { 0 } else { life.patience() };
    match check_at {
        Some(at) if at.max(now) + room < refresh_at => Some((at, Call::Check)),
        _ => Some((refresh_at, hurried)),
    }
}

/// Whether a check has just begun because its time had come.
pub(crate) fn begins_routine_check(session: &Situation) -> bool {
    let is_due = |(token, every): (&Token, Millis)| token.confirmed() + every <= session.now;
    session.flights.unsent_call() == Some(Call::Check)
        && session.outage.is_none()
        && (session.token().zip(session.policy.check_every)).is_some_and(is_due)
}

/// Whether the routine check would be due if checks came twice as often.
pub(crate) fn may_check_early(session: &Situation) -> bool {
    let policy = &Policy {
        check_every: session.policy.check_every.map(|every| every / 2),
        ..*session.policy
    };
    let next = next_call(&Situation { policy, ..*session });
    next.is_some_and(|(at, call)| call == Call::Check && at <= session.now)
}

/// When the token is next refreshed if nothing else happens.
pub(crate) fn refresh_time(session: &Situation, token: &Token) -> Millis {
    let (life, need) = (session.life, session.demand.need);
    if token.trust() == Trust::MaybeReplaced {
        return earliest(session, need.is_some()).max(token.issued());
    }
    let asked = need == Some(Need::Refresh);
    let due = if asked { 0 } else { life.due() };
    let due = due.max(session.pages.left_to_page(token, life));
    (token.issued() + due.max(token.free_at(life)))
        .max(session.yields_until(token))
        .max(earliest(session, asked))
}

/// How long a refresh that is sent now has the session to itself, and how long its reply is
/// listened for. The first is shorter when waiting would leave no time for another try.
pub(crate) fn refresh_limits(session: &Situation) -> (Millis, Millis) {
    let left = session.token().map_or(0, |token| {
        token.dead_at(session.life) - token.age(session.now)
    });
    let limit = |time: Millis| time.clamp(session.life.patience(), LONGEST_REQUEST);
    (limit(left / 5), limit(left))
}

/// The steady time by which the session must see the clocks again, or None if only an event can
/// change things. Notifications are held back up to `quiet_until`.
pub(crate) fn next_tick(session: &Situation, quiet_until: Millis) -> Option<Millis> {
    let (now, token, page) = (session.now, session.token(), session.pages.awaited_until());
    let call = next_call(session).map(|(at, _)| at);
    let is_idle = call.is_none() && token.is_none() && session.flights.call().is_none();
    if is_idle && session.outage.is_none() && page.is_none_or(|at| at.max(quiet_until) <= now) {
        return None;
    }
    let ends = token.map(|token| token.issued() + token.dead_at(session.life));
    let promise = token.map(|token| token.issued() + token.promises().end());
    // All sessions tick on the same beat, so that many profiles wake the process once.
    let beat = (now.div_euclid(TICK) + 1) * TICK;
    let copy = session.demand.check_until;
    let times = [
        call,
        ends,
        promise,
        page,
        copy,
        Some(quiet_until),
        Some(beat),
    ];
    times.into_iter().flatten().filter(|at| *at > now).min()
}

/// The earliest time for the next request in an outage. A waiting caller cuts the back-off short,
/// but only `roomkey refresh` overrides a `Retry-After`.
fn earliest(session: &Situation, asked: bool) -> Millis {
    let Some(outage) = session.outage else {
        return Millis::MIN;
    };
    let at = outage.retry_at(asked, session.life);
    if session.demand.refresh {
        at
    } else {
        at.max(session.barred_until())
    }
}
