//! When one side lets go of a shared session: a page erases its token, or the profile stops sharing.

use roomkey_protocol::internal::Method;

use super::ProfileState;
use super::following::ours;
use crate::event::News;
use crate::sharing::PAGE_GRACE;
use crate::time::{Millis, Now, SECOND};
use crate::token::Trust;

/// A page that clears its storage as it starts may take this long to put the token back.
const START_UP: Millis = 10 * SECOND;

#[derive(Default)]
pub(super) struct Parting {
    /// From then on, a session whose token was erased counts as one that no page uses.
    unused_at: Option<Millis>,
    /// Up to then, a page with an earlier token is waited for.
    leave_at: Option<Millis>,
}

impl Parting {
    pub fn next_step(&self, now: Millis) -> Option<Millis> {
        let times = [self.unused_at, self.leave_at].into_iter().flatten();
        times.filter(|at| *at > now).min()
    }
}

impl<C: Clone> ProfileState<C> {
    pub(super) fn is_leaving(&self) -> bool {
        self.profile.method != Method::Browser && self.stored.browser.is_borrowed()
    }

    /// Only the server says whether the session has ended, and the session follows it if so. While
    /// it lives, the token is either put back or the user hears that scripts alone have it.
    pub(super) fn watch_erased_token(&mut self, now: Now) {
        let session = self.session.situation();
        let confirmed = session.trusted_token().map(|token| token.confirmed());
        if session.is_signed_out() && session.order.is_none() {
            self.token = None;
        } else if self.browser.stores(self.token.as_ref()) {
            match confirmed {
                Some(_) => self.stored.browser.note_stored_again(),
                // A refresh that is under way must not leave the page with a dead token.
                None => self.stored.browser.note_put_back(),
            }
        }
        let (ours, parting) = (ours!(self), &mut self.parting);
        let is_news = ours.token.is_some()
            && ours.record.is_erased()
            && !ours.record.is_told()
            && !self.browser.has_session(ours);
        parting.unused_at = is_news.then(|| parting.unused_at.unwrap_or(now.steady + START_UP));
        match parting.unused_at.filter(|at| now.steady >= *at) {
            Some(at) if confirmed >= Some(at) => {
                self.stored.browser.note_told();
                self.session.tell(News::KeptForScripts);
            }
            // The page may have signed out on the server a moment after it erased the token.
            Some(_) => self.session.distrust(Trust::CheckFirst),
            None => {}
        }
    }

    /// A profile that stops sharing, or whose keeper stops, first gives the pages the newest token.
    /// One that stops sharing then forgets it, with no word to the server.
    pub(super) fn hand_over(&mut self, now: Now) {
        let session = self.session.situation();
        let is_going = (self.is_leaving() || session.closing) && !session.is_busy();
        let wait = || self.parting.leave_at.unwrap_or(now.steady + PAGE_GRACE);
        self.parting.leave_at = is_going.then(wait);
        if is_going && self.is_leaving() && !self.is_handing_over() {
            self.stored.claim(self.stored.account().to_owned());
            (self.token, self.stored.browser) = (None, Default::default());
            self.session.let_go(now);
        }
    }

    pub(super) fn is_handing_over(&self) -> bool {
        let now = self.session.situation().now;
        self.parting.leave_at.is_some_and(|at| now < at) && !self.swaps().is_empty()
    }
}
