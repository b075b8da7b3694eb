//! A profile that shares the browser's session.

use roomkey_protocol::internal::{Credentials, Method, Secret, Sharing, Swap};

use super::ProfileState;
use crate::accounts::browser::{Browser, OpenPage, Ours, Question};
use crate::accounts::effects::{Effects, Request};
use crate::accounts::orders::QueuedOrder;
use crate::accounts::reply::{Granted, Reply};
use crate::event::Ticket;
use crate::sharing::PageReport;
use crate::time::{Millis, Now};
use crate::token::{Token, Trust};

/// Borrows only what [`Ours`] needs, so that the pages can be changed meanwhile.
macro_rules! ours {
    ($profile:expr) => {
        Ours {
            token: ($profile.token.as_ref()).filter(|_| $profile.session.situation().holds_token()),
            user_id: $profile.stored.user_id.as_ref(),
            record: &$profile.stored.browser,
        }
    };
}

impl<C: Clone> ProfileState<C> {
    pub fn is_shared(&self) -> bool {
        self.profile.method == Method::Browser
    }

    /// After a sign-out in Roomkey, only the user starts sharing again.
    fn takes_pages_token(&self) -> bool {
        let stopped =
            self.session.situation().is_signed_out() && !self.stored.browser.page_signed_out;
        self.started && self.is_shared() && !stopped && !self.twin_shares
    }

    fn may_follow_now(&self) -> bool {
        self.takes_pages_token() && self.session.situation().can_follow_page()
    }

    pub fn see_pages(&mut self, now: Now, all: &[OpenPage], tickets: &mut Ticket) {
        let is_ours = |page: &&OpenPage| page.origin == self.profile.url;
        let seen = all.iter().filter(is_ours).cloned().collect();
        let signs = self.browser.see(now.steady, seen, ours!(self));
        if signs.replaced {
            self.session.distrust(Trust::Withheld);
        } else if signs.dropped {
            self.session.distrust(Trust::CheckFirst);
        }
        self.stored.browser.page_signed_out |= signs.erased;
        if signs.signed_out {
            self.orders
                .queue(tickets.issue(), QueuedOrder::FollowPageOut);
        }
        self.follow_pages(now, self.twin_shares);
        if self.started {
            self.session.tick(now);
        }
    }

    /// Tells the session how its pages stand. Returns whether that is news to it.
    pub fn follow_pages(&mut self, now: Now, twin_shares: bool) -> bool {
        self.twin_shares = twin_shares;
        if !self.is_shared() {
            self.browser = Browser::default();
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
            signed_out: self.stored.browser.page_signed_out,
        })
    }

    pub fn next_question(&self) -> Option<Millis> {
        let may_ask = self.may_follow_now();
        may_ask.then(|| self.browser.next_question(ours!(self)))?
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
        self.stored.browser.page_signed_out = false;
        let ours = Ours {
            token: Some(&granted.token),
            ..ours!(self)
        };
        self.tell_session(self.browser.has_news(ours));
        self.session.follow_page(now, token, granted.life);
    }

    /// No page that holds a token of the last session is given a token of the new one.
    pub fn begin_another_session(&mut self, token: &Secret) {
        self.browser.note_new_session(token, ours!(self));
        self.stored.browser.forget_session();
        self.stored.browser.page_signed_out = false;
    }

    /// This is like a sign-out in Roomkey, but the saved secret stays.
    pub(super) fn sign_out_with_page(&mut self, now: Now, ticket: Ticket) {
        self.orders.begin_sign_out(ticket, true);
        self.session.sign_out(now);
    }

    pub(super) fn sharing(&self) -> Option<Sharing> {
        let session = self.session.situation();
        let is_unsure = session.token_may_change() || session.is_being_checked();
        self.is_shared().then(|| match () {
            _ if !self.started || is_unsure => Sharing::Checking,
            _ if !self.takes_pages_token() => Sharing::Stopped,
            _ => self.browser.sharing(ours!(self)),
        })
    }

    /// Pages are given only a token that would be handed to a caller as it is.
    pub fn swaps(&self) -> Vec<Swap> {
        let session = self.session.situation();
        let is_good = session.trusted_token().is_some() && session.lost_because().is_none();
        let live = ours!(self).token;
        live.filter(|_| is_good && self.is_shared())
            .map(|live| self.browser.swaps(live, &self.stored.browser))
            .unwrap_or_default()
    }
}
