//! Who gets the token now, with what promise, and who waits.

use roomkey_protocol::internal::Failure;

use crate::callers::{Need, Seen};
use crate::event::Want;
use crate::promises::Obstacle;
use crate::situation::{OrderInHand, Phase, Situation};
use crate::time::Millis;
use crate::token::{Token, Trust};
use crate::{sign_in, words};

pub(crate) enum Ruling {
    /// The caller gets the token, promised up to this age.
    Until(Millis),
    Refuse(Failure),
    Wait(Option<Need>),
    /// The caller would get the token, but first gives a check up to this time.
    AwaitCheck(Millis),
}

pub(crate) fn rule_on(session: &Situation, want: Want, seen: Seen) -> Ruling {
    let signs_in = matches!(session.order, Some(OrderInHand::SignIn(_)));
    if !signs_in && session.is_signed_out() {
        return Ruling::Refuse(words::signed_out());
    }
    if session.order.is_some() || session.token_may_change() {
        return Ruling::Wait(None);
    }
    let now = session.now;
    let barred = want != Want::Refresh && session.barred_until() > now;
    // An outage is this caller's answer only if waiting for another try would not help it.
    let outage = (session.outage)
        .filter(|_| seen.failure || barred)
        .map(|outage| &outage.failure);
    match session.phase {
        Phase::SignedOut => Ruling::Refuse(words::signed_out()),
        Phase::Live(token) if token.is_refused() => Ruling::Wait(None),
        Phase::Live(token) => rule_with_token(session, want, seen, token, outage),
        Phase::Lost(_) if session.paused => Ruling::Refuse(words::paused_and_lost(session)),
        Phase::Lost(_) if session.twins.being_checked || session.awaits_page() => {
            Ruling::Wait(None)
        }
        Phase::Lost(reason) => match (sign_in::allowed_from(session, *reason, true), outage) {
            // A token that died as soon as it came is no reason to sign in over and over.
            (Some(from), None) if from <= now && !seen.sign_in => Ruling::Wait(Some(Need::SignIn)),
            (Some(from), Some(outage)) if from <= now => Ruling::Refuse(outage.clone()),
            _ => Ruling::Refuse(words::loss(session, *reason)),
        },
    }
}

fn rule_with_token(
    session: &Situation,
    want: Want,
    seen: Seen,
    token: &Token,
    outage: Option<&Failure>,
) -> Ruling {
    let (now, life) = (session.now, session.life);
    let wait_or_fail = |need| match outage {
        Some(outage) => Ruling::Refuse(outage.clone()),
        None => Ruling::Wait(Some(need)),
    };
    match want {
        Want::Refresh if seen.new_token => return Ruling::Until(token.age(now)),
        Want::Refresh => return wait_or_fail(Need::RefreshNow),
        Want::AtLeast(asked) if asked > life.longest() => {
            return Ruling::Refuse(words::too_long(asked, life));
        }
        Want::AtLeast(1..) if session.pages.report().hold_token => {
            return Ruling::Refuse(words::page_has_control());
        }
        Want::AtLeast(1..) if session.awaits_page() => return Ruling::Wait(None),
        _ => {}
    }
    // No checks run during a pause, so one is made when the token is wanted.
    let check_is_due = |every| now >= token.confirmed() + every;
    let unchecked =
        session.paused && !seen.failure && session.policy.check_every.is_some_and(check_is_due);
    if token.trust() >= Trust::Withheld {
        return wait_or_fail(Need::Check);
    }
    if (token.trust() == Trust::CheckFirst || unchecked) && outage.is_none() {
        return Ruling::Wait(Some(Need::Check));
    }
    // Nothing can be promised of a token that a page renews.
    let want = match session.pages.have_control(now) {
        true => Want::Call,
        false => want,
    };
    let ruling = rule_on_promise(session, want, seen, token, outage);
    match (ruling, end_of_wait_for_check(session, seen, token)) {
        (Ruling::Until(_), Some(until)) => Ruling::AwaitCheck(until),
        (ruling, _) => ruling,
    }
}

/// A person often copies just after signing in elsewhere, which no check has noticed yet.
fn end_of_wait_for_check(session: &Situation, seen: Seen, token: &Token) -> Option<Millis> {
    let (now, life) = (session.now, session.life);
    let is_fresh = seen.new_token || now < token.confirmed() + life.shortest_pause();
    // A check that hung must not hold the refresh up.
    let has_room = token.age(now) + life.patience() < life.deadline();
    let is_worth_it = !is_fresh && has_room && session.outage.is_none();
    (seen.awaits_check_until).filter(|until| is_worth_it && now < *until)
}

fn rule_on_promise(
    session: &Situation,
    want: Want,
    seen: Seen,
    token: &Token,
    outage: Option<&Failure>,
) -> Ruling {
    let (now, life) = (session.now, session.life);
    let age = token.age(now);
    let (asked, insists) = match want {
        Want::AtLeast(asked) => (asked, true),
        Want::Copy => (life.whole() / 2, false),
        Want::Token => (life.whole() / 4, false),
        Want::Call | Want::Refresh => (0, false),
    };
    let promised = match want {
        Want::Copy => token.promises().end_without_copy(),
        _ => token.promises().end(),
    };
    let (full, most) = match want {
        Want::Copy => (life.deadline(), life.deadline()),
        _ if insists || session.paused => (age + asked, life.deadline()),
        _ => (age + asked, life.usual_limit().max(promised)),
    };
    let usable = age < life.longest();
    let covers = usable && age + asked <= life.deadline();
    let will_do = covers || (usable && !insists);

    // In these cases no refresh can be had, or one has just been had, so waiting would not help.
    let yielding = now < session.yield_until && will_do;
    if session.paused || outage.is_some() || seen.new_token || yielding {
        return match outage {
            _ if will_do && most - age > life.guard() => Ruling::Until(full.min(most)),
            _ if covers && insists => Ruling::Until(full),
            _ if will_do => Ruling::Until(full.min(life.longest())),
            _ if session.paused => Ruling::Refuse(words::paused()),
            Some(outage) => Ruling::Refuse(outage.clone()),
            None => Ruling::Refuse(words::too_slow()),
        };
    }
    if want == Want::Call && usable {
        return Ruling::Until(full);
    }

    // While someone waits for the open promises to end, nobody may make them longer.
    let someone_waits = session.demand.need.is_some();
    let refresh_age = if someone_waits {
        promised
    } else {
        promised.max(life.due())
    };
    let imminent = refresh_age - age <= life.guard();
    let limit = if someone_waits { promised } else { most };
    let satisfied = age + asked <= limit || (promised > age && !insists);
    if usable && satisfied && !imminent {
        Ruling::Until(full.min(limit))
    } else {
        Ruling::Wait(Some(Need::Refresh))
    }
}

/// Who keeps the token from being refreshed, and until when, if that is worth telling.
pub(crate) fn obstacle_to_refresh(session: &Situation) -> Option<(Obstacle, Millis)> {
    let token = session.token()?;
    let promised = token.issued() + token.free_at(session.life);
    let yielded = session.yields_until(token);
    let (obstacle, until) = if yielded > promised {
        (Obstacle::Call, yielded)
    } else {
        (token.promises().longest_holder(), promised)
    };
    (until > session.now + session.life.guard()).then_some((obstacle, until))
}
