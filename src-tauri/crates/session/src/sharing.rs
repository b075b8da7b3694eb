//! How a page in the user's browser, which renews the token by itself, bears on a session.

use crate::time::{Life, Millis, SECOND};
use crate::token::{Token, Trust};

/// How long a page is given to show itself or its new token: a reload, or a restart of the host.
pub const PAGE_GRACE: Millis = 3 * SECOND;

/// What the open pages of the profile's server hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct PageReport {
    pub is_shared: bool,
    /// A page holds the token, or an earlier one that is being replaced.
    pub hold_token: bool,
    /// A page holds what may be the token's successor, and the server is being asked about it.
    pub have_news: bool,
    /// The last thing that a page did with the token was to erase it.
    pub erased_token: bool,
    /// The profile is to stop sharing, so it sends nothing more with the token.
    pub are_being_left: bool,
}

#[derive(Debug)]
pub(crate) struct SharedPages {
    report: PageReport,
    /// Until then a page may yet show itself, or the token that has replaced ours.
    awaited_until: Millis,
}

impl SharedPages {
    pub fn new() -> Self {
        Self {
            report: PageReport::default(),
            awaited_until: Millis::MIN,
        }
    }

    pub fn report(&self) -> PageReport {
        self.report
    }

    /// Returns whether the last page that held the token has gone.
    pub fn see(&mut self, report: PageReport, now: Millis) -> bool {
        let before = std::mem::replace(&mut self.report, report);
        let left = before.hold_token && !report.hold_token;
        if report.is_shared && (left || !before.is_shared) {
            self.awaited_until = now + PAGE_GRACE;
        }
        left
    }

    /// The server refused the token. A page that holds it is given time to show a new one.
    pub fn note_refusal(&mut self, now: Millis) {
        if self.report.hold_token {
            self.awaited_until = now + PAGE_GRACE;
        }
    }

    pub fn awaited_until(&self) -> Option<Millis> {
        self.report.is_shared.then_some(self.awaited_until)
    }

    pub fn are_awaited(&self, now: Millis) -> bool {
        self.report.have_news || self.awaited_until().is_some_and(|until| now < until)
    }

    /// Whether a page may replace the token at any moment.
    pub fn have_control(&self, now: Millis) -> bool {
        self.report.hold_token || self.are_awaited(now)
    }

    /// The age up to which refreshing is left to a page.
    pub fn left_to_page(&self, token: &Token, life: Life) -> Millis {
        match self.awaited_until() {
            _ if self.report.hold_token => life.deadline(),
            Some(until) => until.saturating_sub(token.issued()).min(life.deadline()),
            None => 0,
        }
    }

    /// A shared token that ends early was replaced or signed out in the browser, unless a refresh
    /// of ours may have replaced it.
    pub fn have_ended(&self, token: &Token, now: Millis, life: Life) -> bool {
        self.report.is_shared
            && token.trust() != Trust::MaybeReplaced
            && token.age(now) < life.certain()
    }
}
