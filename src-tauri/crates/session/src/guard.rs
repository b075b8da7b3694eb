//! The guard: while it is closed, only reads pass and no script gets the real token.

use roomkey_protocol::internal::words::command_line;
use roomkey_protocol::internal::{CallKind, Code, Failure, Remedy};

use crate::time::{Millis, Now};

/// A lifting is kept in memory alone, so a restart closes the guard.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Guard {
    is_on: bool,
    /// On both clocks, since either may stand still or be set back.
    lifted_until: Option<Now>,
}

impl Guard {
    pub fn set(&mut self, is_on: bool) {
        self.lifted_until.take_if(|_| !is_on);
        self.is_on = is_on;
    }

    /// No time at all closes it.
    pub fn lift(&mut self, now: Now, time: Millis) {
        self.lifted_until = self.is_on.then_some(Now {
            steady: now.steady + time,
            wall: now.wall + time,
        });
        self.see_clocks(now);
    }

    pub fn see_clocks(&mut self, now: Now) {
        (self.lifted_until).take_if(|end| now.steady >= end.steady || now.wall >= end.wall);
    }

    pub fn is_closed(self) -> bool {
        self.is_on && self.lifted_until.is_none()
    }

    pub fn lifted_until(self) -> Option<Now> {
        self.lifted_until
    }
}

/// What a caller wants of the session.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Call(CallKind),
    /// The real token, with which it could do anything.
    Token,
}

impl Use {
    /// `read_only` is the caller's own limit, which no lifting of the guard lifts.
    pub(crate) fn judge(self, read_only: bool, guard: Guard, profile: &str) -> Result<(), Failure> {
        let what = match self {
            Self::Call(CallKind::Read) => return Ok(()),
            _ if !read_only && !guard.is_closed() => return Ok(()),
            Self::Call(CallKind::Change) => "this call may change something, so it was not sent",
            Self::Call(CallKind::Secret) => "this call reveals a secret, so it was not sent",
            Self::Call(CallKind::Unknown) => {
                "Roomkey does not know this call to be a read, so it was not sent"
            }
            Self::Token => "a real token could change anything, so none was given",
        };
        let failure = if read_only {
            let cause = format!("This program may only read, and {what}.");
            let next = "Ask the user to do it, or to run the program without that limit.";
            Failure::new(Code::ReadOnly, cause, next)
        } else {
            let cause = format!("The profile \"{profile}\" is guarded, and {what}.");
            let lift = command_line("allow-changes", Some(profile));
            let instead = match self {
                Self::Token => {
                    " Reads need no token: use `roomkey api` or `roomkey exec --gateway`."
                }
                Self::Call(_) => "",
            };
            let next = format!(
                "Ask the user, who can allow changes for a time in Roomkey's tray or window, or with `{lift}`.{instead}"
            );
            Failure::new(Code::Guarded, cause, next)
        };
        Err(failure.with(Remedy::RunNamedCommand))
    }
}
