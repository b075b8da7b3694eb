//! A profile that shares the browser's session.

use roomkey_protocol::internal::{Credentials, Method, Secret, Sharing, Swap};

use super::ProfileState;
use crate::accounts::browser::{OpenPage, Ours, Question};
use crate::accounts::effects::{Effects, Request};
use crate::accounts::identity::fingerprint;
use crate::accounts::reply::{Granted, Reply};
use crate::event::Ticket;
use crate::sharing::PageReport;
use crate::time::{Millis, Now};
use crate::token::{Token, Trust};

/// Borrows only what [`Ours`] needs, so that the pages can be changed meanwhile.
macro_rules! ours {
    ($profile:expr) => {
        crate::accounts::browser::Ours {
            token: ($profile.token.as_ref()).filter(|_| $profile.session.situation().holds_token()),
            user_id: $profile.stored.user_id.as_ref(),
            record: &$profile.stored.browser,
        }
    };
}
pub(super) use ours;

impl<C: Clone> ProfileState<C> {
    /// A profile that is told to stop still shares until it has let go of the browser's session.
    pub fn is_shared(&self) -> bool {
        self.profile.method == Method::Browser || self.is_leaving()
    }

    /// After a sign-out in Roomkey, only the user starts sharing again.
    fn takes_pages_token(&self) -> bool {
        let stopped = self.session.situation().is_signed_out() && !self.stored.browser.is_erased();
        self.started && self.profile.method == Method::Browser && !stopped && !self.twin_shares
    }

    fn may_follow_now(&self) -> bool {
        self.takes_pages_token() && self.session.situation().can_follow_page()
    }

    pub fn see_pages(&mut self, now: Now, all: &[OpenPage]) {
        let is_ours = |page: &&OpenPage| page.origin == self.profile.url;
        let seen = all.iter().filter(is_ours).cloned().collect();
        let signs = self.browser.see(now.steady, seen, ours!(self));
        if signs.replaced {
            self.session.distrust(Trust::Withheld);
        } else if signs.doubted || signs.erased {
            self.session.distrust(Trust::CheckFirst);
        }
        if signs.erased {
            let until = now.wall + self.session.situation().life.whole();
            (self.stored.browser).note_erased(self.browser.page_ids(), until);
        }
        self.follow_pages(now, self.twin_shares);
        if self.started {
            self.watch_erased_token(now);
            self.hand_over(now);
            self.session.tick(now);
        }
    }

    /// Tells the session how its pages stand. Returns whether that is news to it.
    pub fn follow_pages(&mut self, now: Now, twin_shares: bool) -> bool {
        self.twin_shares = twin_shares;
        if !self.is_shared() {
            self.browser.forget_pages();
            self.parting = Default::default();
            return self.session.see_pages(PageReport::default());
        }
        if let Some(token) = self
            .token
            .as_ref()
            .filter(|_| self.session.situation().holds_token())
        {
            let stored = &mut self.stored;
            (self.browser).remember(token, stored.user_id.as_ref(), &mut stored.browser);
        }
        self.stored.browser.note_shared_at(now.wall);
        let may_ask = self.may_follow_now();
        if may_ask {
            self.browser.pose_question(now, ours!(self));
        }
        let have_news = may_ask && self.browser.has_news(ours!(self));
        self.tell_session(have_news)
    }

    /// Goes by the newest token, which the session may be just about to hear of.
    fn tell_session(&mut self, have_news: bool) -> bool {
        let ours = Ours {
            token: self.token.as_ref(),
            ..ours!(self)
        };
        self.session.see_pages(PageReport {
            is_shared: true,
            hold_token: self.browser.has_session(ours),
            have_news,
            // A session that waits for the keyring only seems to be lost.
            erased_token: self.stored.browser.is_erased() && !self.stored.awaits_keyring(),
            are_being_left: self.is_leaving(),
        })
    }

    pub fn next_step_for_pages(&self) -> Option<Millis> {
        let may_ask = self.may_follow_now();
        let question = may_ask.then(|| self.browser.next_question(ours!(self)));
        let parting = self.parting.next_step(self.session.situation().now);
        question.flatten().into_iter().chain(parting).min()
    }

    pub(super) fn ask_about_page(&mut self, tickets: &mut Ticket, effects: &mut impl Effects<C>) {
        let unsent = self.browser.question.as_mut();
        let Some(question) = unsent.filter(|it| it.ticket.is_none()) else {
            return;
        };
        question.twin_signed_in = false;
        let request = Request {
            ticket: *question.ticket.insert(tickets.issue()),
            id: &self.profile.id,
            route: &self.route,
            api: self.stored.api,
            limit: self.session.situation().life.patience(),
            by_user: false,
        };
        let credentials = Credentials {
            user: self.profile.user.clone(),
            method: Method::Browser,
            secret: question.token.clone(),
            mfa_code: None,
            multi_session: None,
        };
        effects.sign_in(request, &credentials);
    }

    pub fn take_question(&mut self, ticket: Ticket) -> Option<Question> {
        (self.browser.question).take_if(|it| it.ticket == Some(ticket))
    }

    /// Returns whether the page's token is now the profile's. It `is_free` if no other has it.
    pub fn hear_about_page(
        &mut self,
        now: Now,
        question: &Question,
        reply: &Reply,
        is_free: bool,
    ) -> bool {
        let may_take = is_free && self.may_follow_now();
        match reply {
            Reply::Granted(granted) if may_take && granted.user_id == self.stored.user_id => {
                self.take_pages_token(now, question, granted);
                true
            }
            _ => {
                let refused = matches!(reply, Reply::Refused(_));
                self.browser.put_off(now.steady, &question.token, refused);
                false
            }
        }
    }

    fn take_pages_token(&mut self, now: Now, question: &Question, granted: &Granted) {
        if !question.renewed {
            self.begin_another_session(&granted.token);
        }
        self.take_token(granted);
        // The page may have closed while the server was being asked.
        self.stored.browser.remember(&question.token);
        self.stored.claim(self.stored.account().to_owned());
        let sent = question.sent;
        let mut token = Token::new(
            sent.steady + granted.waited,
            granted.server_time,
            now.steady,
        );
        let (passed, by_wall) = (now.steady - sent.steady, now.wall - sent.wall);
        // After a sleep the server's word is old news.
        if by_wall.max(passed) > self.session.situation().life.patience() {
            token.note_gap(by_wall - passed);
            token.distrust(Trust::CheckFirst);
        }
        if question.twin_signed_in {
            token.note_twin_sign_in();
        }
        self.stored.browser.note_stored_again();
        let ours = Ours {
            token: Some(&granted.token),
            ..ours!(self)
        };
        self.tell_session(self.browser.has_news(ours));
        self.session.follow_page(now, token, granted.life);
    }

    /// A server may accept a token for a moment after our own refresh has replaced it.
    pub(super) fn newest_for(&self, pages_token: Secret) -> Secret {
        let is_earlier = (self.stored.browser).knows(&fingerprint(pages_token.expose()));
        let ours = ours!(self).token.filter(|_| is_earlier);
        ours.cloned().unwrap_or(pages_token)
    }

    /// No page that holds a token of the last session is given a token of the new one.
    pub fn begin_another_session(&mut self, token: &Secret) {
        self.browser.note_new_session(token, ours!(self));
        self.stored.browser.forget_session();
    }

    /// While it is `Checking`, the extension keeps a refused call waiting for a swap.
    pub(super) fn sharing(&self) -> Option<Sharing> {
        let session = self.session.situation();
        let is_refused = session.token().is_some_and(Token::is_refused);
        let awaits_check = session
            .token()
            .is_some_and(|it| it.trust() >= Trust::Withheld)
            && !is_refused
            && !session.paused
            && session.outage.is_none();
        let is_unsure = session.token_may_change()
            || session.flights.has_overdue()
            || session.is_being_checked()
            || awaits_check;
        self.is_shared().then(|| match () {
            _ if !self.started || is_unsure || self.is_leaving() => Sharing::Checking,
            _ if !self.takes_pages_token() => Sharing::Stopped,
            _ if is_refused => Sharing::AwaitsSignIn,
            _ => self.browser.sharing(ours!(self)),
        })
    }

    /// A page with an earlier token does not wait for a check that is only a precaution.
    pub fn swaps(&self) -> Vec<Swap> {
        let session = self.session.situation();
        let may_live = |token: &Token| token.trust() < Trust::Withheld && !token.is_refused();
        let is_good = session.token().is_some_and(may_live)
            && !session.token_may_change()
            && session.lost_because().is_none();
        match is_good && self.is_shared() {
            true => self.browser.swaps(ours!(self)),
            false => Vec::new(),
        }
    }
}
