//! The browser's part in the world.

use roomkey_protocol::internal::Method;
use roomkey_session::internal::Want;

use super::World;
use crate::browser::Browsing;
use crate::network::{Errand, Sending};
use crate::referee::SharingReferee;
use crate::server::{token_id, token_text};

impl World {
    /// Whether the browser has a token that the server would accept.
    pub fn browser_is_signed_in(&self) -> bool {
        (self.browser.stored).is_some_and(|token| self.server.is_live(token, self.now))
    }

    /// Whether the chosen profile and the browser have the same token.
    pub fn shares_a_token(&self) -> bool {
        let status = self.rules.status(&self.profiles[self.chosen].id);
        let token = status.and_then(|status| status.token).map(token_id);
        token.is_some() && token == self.browser.stored
    }

    /// How often the page's own renewal was refused.
    pub fn page_refusals(&self) -> u32 {
        self.browser.refusals
    }

    pub(super) fn browse(&mut self, browsing: Browsing) {
        if let (Browsing::Share, Some(Some(token))) = (browsing, self.browser.reported) {
            self.sign_in(Method::Browser, token_text(token), false, false);
        }
        self.browser.undergo(browsing, &mut self.server, self.now);
    }

    pub(super) fn take_browser_step(&mut self) {
        let (before, page) = (self.browser.reported, self.browser.reported_page);
        let Some(pages) = self.browser.step(&mut self.server, self.now) else {
            return;
        };
        for profile in 0..self.profiles.len() {
            let is_signed_out = self.browser.has_signed_out && self.browser.reported == Some(None);
            let was_ours =
                before.flatten().is_some() && before.flatten() == self.tokens[profile].token;
            if is_signed_out
                && was_ours
                && page == self.browser.reported_page
                && self.is_shared(profile)
            {
                self.tokens[profile].page_signed_out();
            }
        }
        self.rules.see_pages(pages);
    }

    /// The extension writes what the rules tell it to.
    pub(super) fn swap_token(&mut self) {
        let swap = self.rules.swaps().next();
        let Some((earlier, live)) = swap.map(|it| (token_id(&it.earlier), token_id(&it.live)))
        else {
            return;
        };
        self.sharing_referee().swapping(earlier, live);
        if self.browser.is_reachable() && self.browser.stored == Some(earlier) {
            self.browser.store(Some(live), self.now);
        }
    }

    pub(super) fn judge_sharing(&mut self, sending: &Sending) {
        let (referee, life) = (&self.tokens[sending.profile], self.switches.life);
        let is_demanded = self
            .callers
            .wants_of(sending.profile)
            .contains(&Want::Refresh);
        match sending.errand {
            _ if !self.is_shared(sending.profile) || sending.by_user => {}
            Errand::Refresh { token, .. } if referee.is_calm() && !is_demanded => {
                self.sharing_referee().refreshing(token, life);
            }
            Errand::SignIn(_) => {
                let saw_it = referee.saw_page_sign_out;
                self.sharing_referee().signing_in_unasked(saw_it);
            }
            _ => {}
        }
    }

    pub(super) fn is_shared(&self, profile: usize) -> bool {
        self.profiles[profile].method == Method::Browser
    }

    pub(super) fn sharing_referee(&mut self) -> SharingReferee<'_> {
        SharingReferee {
            browser: &self.browser,
            server: &self.server,
            findings: &mut self.findings,
        }
    }
}
