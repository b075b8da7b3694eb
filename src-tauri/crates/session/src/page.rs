//! Which token to take from Control Room's own sign-in page, and when to give up.

use roomkey_protocol::internal::words::span;
use roomkey_protocol::internal::{Code, Failure, PageSight, Remedy, Secret};

use crate::time::{MINUTE, Millis, Now, SECOND};

/// How long the user has to sign in on the page.
pub const PAGE_LIMIT: Millis = 10 * MINUTE;
/// The longest pause before a refused token is tried again. It may become valid, as when the user
/// enters a one-time code.
const LONGEST_PAUSE: Millis = 4 * SECOND;
/// How many other origins one page can have Roomkey ask whether they are a Control Room.
const MOST_OTHERS: usize = 16;
/// A longer origin is no address to put before the user.
const LONGEST_ORIGIN: usize = 100;

const OTHER_WAYS: &str = "Try again, or sign in with an API key or a pasted token.";

/// Watches one page, from when it is opened.
#[derive(Debug)]
pub struct PageWatch {
    origin: String,
    began: Now,
    has_left: bool,
    has_returned: bool,
    turned_down: Option<TurnedDown>,
    others: Vec<String>,
}

#[derive(Debug)]
struct TurnedDown {
    token: Secret,
    pause: Millis,
    until: Millis,
    /// Why the token could not be checked, or None if the server itself refused it.
    outage: Option<Failure>,
}

impl PageWatch {
    /// `origin` is the profile's address.
    pub fn new(now: Now, origin: String) -> Self {
        Self {
            origin,
            began: now,
            has_left: false,
            has_returned: false,
            turned_down: None,
            others: Vec::new(),
        }
    }

    /// The token to ask the server about now, if the sight has one.
    pub fn candidate(&mut self, now: Now, sight: PageSight) -> Option<Secret> {
        if sight.origin != self.origin {
            self.has_left |= sight.origin.starts_with("http");
            self.has_returned = false;
            return None;
        }
        self.has_returned = self.has_left;
        let rests = |token: &Secret| {
            let known = self.turned_down.as_ref();
            known.is_some_and(|known| known.token == *token && now.steady < known.until)
        };
        sight.stored.filter(|token| !rests(token))
    }

    /// The other origins in the sight that are to be asked, once each and with no secret, whether
    /// they are a Control Room. What they store says nothing: a provider may have an `authToken`.
    pub fn new_origins(&mut self, sight: &PageSight) -> Vec<String> {
        let known = self.others.len();
        for origin in &sight.visited {
            let is_address = origin.starts_with("http") && origin.len() <= LONGEST_ORIGIN;
            let is_new = *origin != self.origin && !self.others.contains(origin);
            if is_address && is_new && self.others.len() < MOST_OTHERS {
                self.others.push(origin.clone());
            }
        }
        self.others[known..].to_vec()
    }

    /// The failure for a page that went to a Control Room at `other`, where its token would end up.
    /// Only the user can choose that address.
    pub fn led_to(&self, other: String) -> Failure {
        Failure::new(
            Code::Redirect,
            format!(
                "The sign-in page of {} went on to a Control Room at {other}. Nothing was changed.",
                self.origin
            ),
            "Roomkey takes a token only from the address that you give it. If the other address is your Control Room, sign in there.",
        )
        .with(Remedy::UseAddress { url: other })
    }

    /// The server refused the token, or an `outage` kept it from answering.
    pub fn turn_down(&mut self, now: Now, token: Secret, outage: Option<Failure>) {
        let before = self.turned_down.as_ref().filter(|it| it.token == token);
        let pause = before.map_or(SECOND, |it| LONGEST_PAUSE.min(it.pause * 2));
        self.turned_down = Some(TurnedDown {
            token,
            pause,
            until: now.steady + pause,
            outage,
        });
    }

    /// Fails once the time is up by either clock, so that no page waits out a sleep.
    pub fn check_time(&self, now: Now) -> Result<(), Failure> {
        let passed = (now.steady - self.began.steady).max(now.wall - self.began.wall);
        if passed < PAGE_LIMIT {
            return Ok(());
        }
        let ending = format!("The sign-in page was closed after {}", span(PAGE_LIMIT));
        Err(self.failure(Code::SecretNeeded, &ending))
    }

    /// The failure for a page that the user has closed. [`Code::SignedOut`] says that nothing
    /// else was wrong.
    pub fn closed(&self) -> Failure {
        self.failure(Code::SignedOut, "The sign-in page was closed")
    }

    fn failure(&self, unfinished: Code, ending: &str) -> Failure {
        let (code, why, next) = match &self.turned_down {
            Some(TurnedDown {
                outage: Some(outage),
                ..
            }) => {
                let cause = format!(
                    "{ending}, and its token could not be checked. {}",
                    outage.cause
                );
                return Failure {
                    cause,
                    ..outage.clone()
                };
            }
            Some(_) if self.has_returned || !self.has_left => (
                Code::SecretNeeded,
                "and Control Room did not accept the token that it held",
                OTHER_WAYS,
            ),
            None if self.has_returned => (
                Code::SecretNeeded,
                "and it had kept no token where Roomkey looks for one",
                "If you were signed in there, use an API key or a pasted token instead.",
            ),
            _ => (
                unfinished,
                "with nobody signed in",
                "Sign in when you are ready.",
            ),
        };
        Failure::new(code, format!("{ending}, {why}. Nothing was changed."), next)
    }
}
