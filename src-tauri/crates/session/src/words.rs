//! Why a caller gets no token, and what to do about it.

use roomkey_protocol::words::{clock_time, span, time_after};
use roomkey_protocol::{Code, Failure, Reason, UnixMs};

use crate::session::Session;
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

/// The next step after a `Retry-After`.
pub(crate) fn told_to_wait(now: UnixMs, until: UnixMs, next_try: UnixMs) -> String {
    let sooner = if next_try < until {
        let at = time_after(now, next_try);
        format!(" Roomkey tries once at {at}, before the token runs out.")
    } else {
        String::new()
    };
    let until = time_after(now, until);
    format!("It asked for no requests until {until}.{sooner} Refresh to try now.")
}

impl<C: Clone> Session<C> {
    pub(crate) fn loss(&self, reason: Reason) -> Failure {
        let (code, cause) = match reason {
            Reason::Expired => (
                Code::Expired,
                "The session expired before it could be refreshed.",
            ),
            Reason::Displaced if self.lost_to_twin => (
                Code::Displaced,
                "Control Room ended the session when another profile signed in as the same user.",
            ),
            Reason::Displaced if self.pages.is_shared => (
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
        let cause = match &self.trouble {
            Some(trouble) => format!("{cause} {}", trouble.failure.cause),
            None => cause.to_owned(),
        };
        Failure::new(code, cause, self.way_back(reason))
    }

    fn way_back(&self, reason: Reason) -> String {
        let now = self.clock.now;
        if reason == Reason::Rejected {
            return "Sign in with a current one. Roomkey will not send this one again, because failed sign-ins can disable the account.".into();
        }
        if let Some(twin) = self.twin_in_the_way() {
            return format!(
                "The profile \"{twin}\" holds this account's one session. Use that profile, or sign in again here, which ends its session."
            );
        }
        match (self.may_sign_in_from(reason, false), self.may_sign_in_from(reason, true)) {
            (Some(from), _) if from > now => {
                let at = clock_time(self.clock.wall(from));
                format!("Sign in again, or wait until Roomkey does so at {at}.")
            }
            (Some(_), _) => "Roomkey signs in again as soon as the server answers.".into(),
            (None, Some(_)) => "Roomkey signs in again when you next ask for a token.".into(),
            _ if self.pages.is_shared => {
                "Sign in to Control Room in your browser, and Roomkey follows.".into()
            }
            _ if self.policy.has_secret && self.tries.withheld() => {
                "Sign in again yourself. Roomkey has stopped trying, because failed sign-ins can disable the account.".into()
            }
            _ if reason == Reason::Displaced && self.multi_session != Some(true) => {
                "Sign in again when you are ready; that ends the other session. If it is your browser's, Roomkey can share it instead.".into()
            }
            _ => "Sign in again.".into(),
        }
    }
}
