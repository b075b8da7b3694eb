//! Why a caller gets no token, and what to do about it.

use roomkey_protocol::internal::words::{clock_time, span, time_after};
use roomkey_protocol::internal::{Code, Failure, Reason};

use crate::sign_in;
use crate::situation::Situation;
use crate::time::{Life, Millis};

pub fn signed_out() -> Failure {
    Failure::new(
        Code::SignedOut,
        "This profile is signed out.",
        "Sign in to get a token.",
    )
}

pub(crate) fn paused() -> Failure {
    Failure::new(
        Code::Paused,
        "Refreshing is paused, and the token has too little time left.",
        "Resume refreshing to get a new one.",
    )
}

pub(crate) fn paused_and_lost(session: &Situation) -> Failure {
    let next = match session.policy.has_secret && !session.standing.withholds_secret() {
        true => "Resume refreshing, and sign in again if Roomkey then asks you to.",
        false => "Resume refreshing, and sign in again.",
    };
    let cause = "Refreshing is paused, and the token has run out or the server has ended it.";
    Failure::new(Code::Paused, cause, next)
}

pub(crate) fn too_long(asked: Millis, life: Life) -> Failure {
    Failure::new(
        Code::TooLong,
        format!(
            "No token can be promised for {}: this server's tokens live {}.",
            span(asked),
            span(life.whole())
        ),
        format!(
            "Ask for {} or less, or use the gateway for longer jobs.",
            span(life.longest())
        ),
    )
}

pub(crate) fn page_has_control() -> Failure {
    Failure::new(
        Code::TooLong,
        "No time can be promised: a page in your browser shares this session, and may replace the token at any moment.",
        "Use the gateway, which hides that (`roomkey gateway`), or close Control Room's tabs.",
    )
}

pub(crate) fn too_slow() -> Failure {
    Failure::new(
        Code::Timeout,
        "The new token took so long to arrive that too little of its life is left.",
        "Try again, or ask for less time.",
    )
}

/// The next step after a `Retry-After` that ends at the steady time `not_before`.
pub(crate) fn told_to_wait(session: &Situation, not_before: Millis) -> String {
    let [now, until, next_try] =
        [session.now, not_before, session.barred_until()].map(|at| session.clock.wall(at));
    let sooner = if next_try < until {
        let at = time_after(now, next_try);
        format!(" Roomkey tries once at {at}, before the token runs out.")
    } else {
        String::new()
    };
    let until = time_after(now, until);
    format!("It asked for no requests until {until}.{sooner} Refresh to try now.")
}

pub(crate) fn loss(session: &Situation, reason: Reason) -> Failure {
    let (code, cause) = match reason {
        Reason::Expired => (
            Code::Expired,
            "The session expired before it could be refreshed.",
        ),
        Reason::Displaced if session.history.lost_to_twin => (
            Code::Displaced,
            "Control Room ended the session when another profile signed in as the same user.",
        ),
        Reason::Displaced if session.pages.report().is_shared => (
            Code::Displaced,
            "Control Room ended the session that Roomkey shared with your browser.",
        ),
        Reason::Displaced => (
            Code::Displaced,
            "Control Room ended the session early, most likely because this user signed in somewhere else.",
        ),
        Reason::Rejected => (
            Code::Rejected,
            "Control Room rejected the saved API key or password. It may have expired or been replaced, or the account may be disabled.",
        ),
    };
    let cause = match session.outage {
        Some(outage) => format!("{cause} {}", outage.failure.cause),
        None => cause.to_owned(),
    };
    Failure::new(code, cause, way_back(session, reason))
}

fn way_back(session: &Situation, reason: Reason) -> String {
    let now = session.now;
    if reason == Reason::Rejected {
        return "Sign in with a current one. Roomkey will not send this one again, because failed sign-ins can disable the account.".into();
    }
    if let Some(twin) = sign_in::twin_in_the_way(session) {
        return format!(
            "The profile \"{twin}\" holds this account's one session. Use that profile, or sign in again here, which ends its session."
        );
    }
    let allowed_from = |asked| sign_in::allowed_from(session, reason, asked);
    match (allowed_from(false), allowed_from(true)) {
        (Some(from), _) if from > now => {
            let at = clock_time(session.clock.wall(from));
            format!("Sign in again, or wait until Roomkey does so at {at}.")
        }
        (Some(_), _) => "Roomkey signs in again as soon as the server answers.".into(),
        (None, Some(_)) => "Roomkey signs in again when you next ask for a token.".into(),
        _ if session.pages.report().is_shared => {
            "Sign in to Control Room in your browser, and Roomkey follows.".into()
        }
        _ if session.policy.has_secret && session.standing.withholds_secret() => {
            "Sign in again yourself. Roomkey has stopped trying, because failed sign-ins can disable the account.".into()
        }
        _ if reason == Reason::Displaced && session.standing.multi_session != Some(true) => {
            "Sign in again when you are ready; that ends the other session. If it is your browser's, Roomkey can share it instead.".into()
        }
        _ => "Sign in again.".into(),
    }
}
