//! The browser's part in the world.

use roomkey_protocol::internal::{Method, Sharing, State};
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

    /// How often a call or a renewal of the page's was refused in the end.
    pub fn page_refusals(&self) -> u32 {
        self.browser.refusals
    }

    pub(super) fn browse(&mut self, browsing: Browsing) {
        if let (Browsing::Share, Some(Some(token))) = (browsing, self.browser.reported) {
            self.sign_in(Method::Browser, token_text(token), false, false);
        }
        if matches!(browsing, Browsing::StopSharing) && self.is_shared(self.chosen) {
            let (profile, referee) = (
                &mut self.profiles[self.chosen],
                &mut self.tokens[self.chosen],
            );
            referee.stopped_sharing(self.browser.reported.flatten());
            profile.method = Method::ApiKey;
            self.reconfigure();
        }
        self.browser.undergo(browsing, &mut self.server, self.now);
    }

    pub(super) fn take_browser_step(&mut self) {
        let (before, page) = (self.browser.reported, self.browser.reported_page);
        let Some(pages) = self.browser.step(&mut self.server, self.now) else {
            return;
        };
        for profile in 0..self.profiles.len() {
            let (is_shared, referee) = (self.is_shared(profile), &mut self.tokens[profile]);
            let is_ours = |token: Option<_>| token.is_some() && token == referee.token;
            let is_erased = self.browser.reported == Some(None) && page == self.browser.page;
            if is_ours(self.browser.reported.flatten()) {
                referee.erased_in = None;
            } else if is_shared && is_erased && referee.is_or_was_just(before.flatten()) {
                let until = self.now + self.switches.life;
                referee.page_erased_token(page, self.browser.has_signed_out, until);
            }
        }
        self.rules.see_pages(pages);
    }

    /// The extension does what the rules tell it to.
    pub(super) fn mend_page(&mut self) {
        let swaps = self.rules.swaps();
        let swaps = swaps.map(|it| (it.page, token_id(&it.earlier), token_id(&it.live)));
        for (page, earlier, live) in swaps.collect::<Vec<_>>() {
            let owner = self.tokens.iter().find(|it| it.token == Some(live));
            let erased_in = owner.and_then(|it| it.erased_in);
            self.sharing_referee().swapping(earlier, live);
            self.sharing_referee().giving_to(page, erased_in);
            if self.browser.is_reachable() && page == self.browser.page {
                (self.browser).swap(earlier, live, &mut self.server, self.now);
            }
        }
        let Some(call) = self
            .browser
            .held_call
            .filter(|_| self.browser.is_reported())
        else {
            return;
        };
        let mut statuses = self.rules.statuses();
        if statuses.any(|it| it.sharing == Some(Sharing::Checking)) {
            return;
        }
        drop(statuses);
        let active = self.rules.statuses().zip(&self.tokens);
        let active =
            active.filter(|(it, _)| it.sharing.is_some() && it.view.state == State::Active);
        let owed = active.filter_map(|(_, it)| it.token_owed_to(self.browser.page, self.now));
        for live in owed.collect::<Vec<_>>() {
            self.sharing_referee().passing_on_refusal(call.token, live);
        }
        self.browser.pass_on_refusal();
    }

    pub(super) fn judge_sharing(&mut self, sending: &Sending) {
        let (referee, life) = (&self.tokens[sending.profile], self.switches.life);
        let is_demanded = self
            .callers
            .wants_of(sending.profile)
            .contains(&Want::Refresh);
        if let (Errand::Refresh { .. } | Errand::LogOut(_), Some(left)) =
            (&sending.errand, referee.left_to_browser)
            && !self.secrets.has_order(sending.profile)
        {
            return self
                .sharing_referee()
                .using_after_leaving(sending.token(), left);
        }
        match sending.errand {
            _ if !self.is_shared(sending.profile) || sending.by_user => {}
            Errand::Refresh { token, .. } if referee.is_calm() && !is_demanded => {
                self.sharing_referee().refreshing(token, life);
            }
            Errand::LogOut(token) if referee.token == Some(token) => {
                let is_ordered = self.secrets.has_order(sending.profile);
                self.sharing_referee().logging_out(is_ordered);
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
