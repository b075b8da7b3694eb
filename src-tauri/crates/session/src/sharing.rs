//! How a page in the user's browser, which renews the token by itself, bears on a session.

use crate::news::Told;
use crate::session::Session;
use crate::time::{Millis, Now, SECOND};
use crate::token::{Token, Trust};
use crate::{Call, Life};

/// How long a page is given to show itself or its new token: a reload, or a restart of the host.
pub const PAGE_GRACE: Millis = 3 * SECOND;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Pages {
    pub is_shared: bool,
    /// One holds the token, or an earlier one that is being replaced.
    pub hold_token: bool,
    /// One holds what may be its successor, and the server is being asked.
    pub have_news: bool,
    /// The last that a page did with the token was to erase it.
    pub signed_out: bool,
}

impl<C: Clone> Session<C> {
    /// Returns whether that is news.
    pub(crate) fn see_pages(&mut self, pages: Pages) -> bool {
        let before = std::mem::replace(&mut self.pages, pages);
        let left = before.hold_token && !pages.hold_token;
        if pages.is_shared && (left || !before.is_shared) {
            self.awaits_page_until = self.clock.now + PAGE_GRACE;
        }
        // It may have renewed or ended the token in its last moment.
        if let Some(token) = self.token_mut().filter(|_| left) {
            token.distrust(Trust::CheckFirst);
        }
        before != pages
    }

    pub(crate) fn awaits_page(&self) -> bool {
        self.pages.have_news || (self.pages.is_shared && self.clock.now < self.awaits_page_until)
    }

    /// Whether a page may replace the token at any moment.
    pub(crate) fn page_has_control(&self) -> bool {
        self.pages.hold_token || self.awaits_page()
    }

    /// The age up to which refreshing is left to a page.
    pub(crate) fn left_to_page(&self, token: &Token) -> Millis {
        match self.pages {
            Pages {
                hold_token: true, ..
            } => self.life.deadline(),
            Pages {
                is_shared: true, ..
            } => (self.awaits_page_until.saturating_sub(token.issued)).min(self.life.deadline()),
            _ => 0,
        }
    }

    /// The server refused the token. Returns whether a page may yet show why.
    pub(crate) fn wait_for_page(&mut self) -> bool {
        if self.pages.is_shared {
            // A new sign-in ends the old session some seconds before its page has started.
            self.quiet_until = self.clock.now + self.life.grace_after_wake();
            // The record then says so too, should the keeper be killed while it waits.
            if let Some(token) = self.token_mut() {
                token.distrust(Trust::Withheld);
            }
        }
        if self.pages.hold_token {
            self.awaits_page_until = self.clock.now + PAGE_GRACE;
        }
        self.awaits_page()
    }

    /// A shared token that ends early was replaced or signed out in the browser, unless by us.
    pub(crate) fn is_ended_in_browser(&self, token: &Token) -> bool {
        self.pages.is_shared
            && token.trust != Trust::MaybeReplaced
            && token.age(self.clock.now) < self.life.certain()
    }

    /// Whether no order or sign-in stands in the way of a page's token.
    pub(crate) fn can_follow_page(&self) -> bool {
        let call = self.flight.as_ref().map(|flight| flight.call);
        self.order.is_none()
            && !self.closing
            && matches!(call, None | Some(Call::Check | Call::Refresh { .. }))
    }

    /// Takes a page's token, which the server has just accepted. The user hears nothing of it.
    pub(crate) fn follow_page(&mut self, now: Now, token: Token, life: Life) {
        self.step(now, |session| {
            (session.flight, session.life, session.told) = (None, life, Told::Nothing);
            session.begin(token, Call::Refresh { may_wait: 0 });
        });
    }
}
