//! Watches what Roomkey does to a session that it shares with the browser.

use roomkey_session::internal::{Life, Millis, Want};

use super::findings::{Findings, Lapse};
use crate::browser::Browser;
use crate::server::{Server, TokenId};
use crate::{MINUTE, SECOND};

pub struct SharingReferee<'a> {
    pub browser: &'a Browser,
    pub server: &'a Server,
    pub findings: &'a mut Findings,
}

impl SharingReferee<'_> {
    /// Whether Roomkey has been told that the page holds this token.
    fn page_holds(&self, token: TokenId) -> bool {
        self.browser.reported == Some(Some(token))
    }

    pub fn handed_out(self, want: Want, token: TokenId, promised: Millis) {
        let is_empty = promised <= 0 || want == Want::Refresh;
        let fine = is_empty || !self.page_holds(token);
        (self.findings).expect(fine, Lapse::PromisedWhatAPageControls);
    }

    /// Roomkey refreshes although nobody has asked it to and nothing is in doubt.
    pub fn refreshing(self, token: TokenId, life: Millis) {
        let age = life - (self.server.tokens[token].expires - self.findings.now);
        // The age of a page's token is known to a second, and the longest round trip.
        let doubt = 2 * SECOND + 2 * MINUTE;
        let fine = age + doubt >= Life::from(life).deadline() || !self.page_holds(token);
        self.findings.expect(fine, Lapse::RefreshedUnderAPage);
    }

    pub fn swapping(self, earlier: TokenId, live: TokenId) {
        let [earlier, live] = [earlier, live].map(|token| &self.server.tokens[token]);
        let fine = earlier.session == live.session;
        self.findings.expect(fine, Lapse::PageGivenAnotherSession);
    }

    /// `erased_in` is the page that was open when the token was erased, if it was.
    pub fn giving_to(self, page: u64, erased_in: Option<u64>) {
        let fine = erased_in.is_none_or(|witness| witness == page);
        self.findings.expect(fine, Lapse::ErasedTokenGivenBack);
    }

    /// With no Roomkey, a token that Roomkey replaced would have worked until it expired.
    pub fn passing_on_refusal(self, refused: TokenId, live: TokenId) {
        let (now, ours) = (self.findings.now, &self.server.tokens[live]);
        let its = &self.server.tokens[refused];
        // Any other token that Roomkey ended fell to a sign-in, which the manual says can end the browser's session.
        let is_our_doing = its.ended_by_roomkey && its.replaced_by_roomkey && now < its.expires;
        let could_mend = its.session == ours.session && self.server.is_live(live, now);
        (self.findings).expect(!(is_our_doing && could_mend), Lapse::PageThrownOut);
    }

    pub fn logging_out(self, is_ordered: bool) {
        self.findings.expect(is_ordered, Lapse::LoggedOutUnasked);
    }

    pub fn using_after_leaving(self, token: Option<TokenId>, left: TokenId) {
        let session = |token: TokenId| self.server.tokens[token].session;
        let fine = token.map(session) != Some(session(left));
        self.findings.expect(fine, Lapse::TokenUsedAfterLeaving);
    }

    pub fn following(self, token: TokenId, user_before: Option<usize>) {
        let fine = user_before.is_none_or(|user| self.server.tokens[token].user == user);
        self.findings.expect(fine, Lapse::FollowedAnotherUser);
    }

    /// `saw_it` says that Roomkey was told of the page's sign-out from its session.
    pub fn signing_in_unasked(self, saw_it: bool) {
        self.findings.expect(!saw_it, Lapse::SignOutUndone);
    }
}
