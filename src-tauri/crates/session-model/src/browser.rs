//! The user's browser, with one page that calls and renews its token, and the extension that
//! reports it and mends its calls.

use roomkey_session::internal::{Millis, OpenPage};

use crate::server::{Server, TokenId, token_text};

/// From a change in the page to the keeper's hearing of it.
pub const REPORT_DELAY: Millis = 200;

/// What the user does in the browser, or what befalls it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Browsing {
    /// In a new page, as the user or a colleague.
    SignIn {
        colleague: bool,
    },
    SignOut,
    /// `roomkey login --browser`.
    Share,
    Open,
    Close,
    /// A frozen page runs no script.
    Freeze(bool),
    /// The host is killed, and is back after this long.
    LoseHost(Millis),
    /// From now on the page renews a token of this age.
    RenewAt(Millis),
    /// From now on the page reads its storage once, as it loads, or else for each call.
    #[doc(hidden)]
    KeepInMemory(bool),
    #[doc(hidden)]
    Call,
    /// The page erases the stored token, and does not tell the server.
    #[doc(hidden)]
    Erase,
    /// The token that was last erased is stored again.
    #[doc(hidden)]
    PutBack,
    #[doc(hidden)]
    StopSharing,
}

/// A call that the server refused, which the extension holds until Roomkey has ruled on its token.
#[derive(Clone, Copy)]
pub struct HeldCall {
    pub token: TokenId,
    renews: bool,
}

pub struct Browser {
    pub stored: Option<TokenId>,
    pub is_open: bool,
    pub is_frozen: bool,
    /// The user's last act there was to sign out.
    pub has_signed_out: bool,
    /// What the keeper has been told that the page holds, if it knows of a page.
    pub reported: Option<Option<TokenId>>,
    pub reported_page: u64,
    /// The refusals that reached the page.
    pub refusals: u32,
    pub held_call: Option<HeldCall>,
    pub page: u64,
    keeps_in_memory: bool,
    /// The token in the page's memory, or the one that the extension sends in its place.
    memory: Option<TokenId>,
    sent: Option<TokenId>,
    doubts: u32,
    erased: Option<TokenId>,
    renewal_age: Millis,
    renews_at: Option<Millis>,
    reports_at: Option<Millis>,
    host_back_at: Millis,
}

impl Browser {
    pub fn new(life: Millis) -> Self {
        Self {
            stored: None,
            is_open: false,
            is_frozen: false,
            has_signed_out: false,
            reported: None,
            reported_page: 0,
            refusals: 0,
            held_call: None,
            page: 0,
            keeps_in_memory: false,
            memory: None,
            sent: None,
            doubts: 0,
            erased: None,
            renewal_age: life * 3 / 4,
            renews_at: None,
            reports_at: None,
            host_back_at: 0,
        }
    }

    pub fn undergo(&mut self, browsing: Browsing, server: &mut Server, now: Millis) {
        let is_running = self.is_open && !self.is_frozen;
        match browsing {
            Browsing::SignIn { colleague } => {
                self.load();
                self.has_signed_out = false;
                self.take(server.browser_sign_in(colleague.into(), now), now);
            }
            Browsing::SignOut => {
                if let Some(token) = self.stored.take_if(|_| is_running) {
                    self.has_signed_out = server.is_live(token, now);
                    server.end(token, now, false);
                    (self.memory, self.sent, self.held_call) = (None, None, None);
                }
            }
            Browsing::Open => {
                self.load();
                self.take(self.stored, now);
            }
            Browsing::Close => (self.is_open, self.held_call) = (false, None),
            Browsing::Freeze(is_frozen) => self.is_frozen = is_frozen,
            Browsing::LoseHost(time) => return self.lose_host(now, time),
            Browsing::RenewAt(age) => self.renewal_age = age,
            Browsing::KeepInMemory(keeps) => self.keeps_in_memory = keeps,
            Browsing::Call if is_running => self.call(false, server, now),
            Browsing::Erase if is_running => {
                (self.erased, self.sent) = (self.stored.take().or(self.erased), None);
            }
            Browsing::PutBack if is_running => self.stored = self.stored.or(self.erased),
            Browsing::Call | Browsing::Erase | Browsing::PutBack => {}
            Browsing::Share | Browsing::StopSharing => {}
        }
        self.report_soon(now);
    }

    fn load(&mut self) {
        (self.page, self.is_open, self.is_frozen) = (self.page + 1, true, false);
        (self.sent, self.held_call, self.doubts) = (None, None, 0);
    }

    fn call(&mut self, renews: bool, server: &mut Server, now: Millis) {
        let token = match self.keeps_in_memory {
            true => self.memory,
            false => self.stored,
        };
        let Some(token) = token.filter(|_| self.held_call.is_none()) else {
            return;
        };
        if !self.send(token, renews, server, now) {
            self.held_call = Some(HeldCall { token, renews });
            self.doubts += 1;
        }
    }

    /// Returns whether the server took the token.
    fn send(&mut self, token: TokenId, renews: bool, server: &mut Server, now: Millis) -> bool {
        self.sent = Some(token);
        self.report_soon(now);
        if !renews {
            return server.is_live(token, now);
        }
        let renewed = server.refresh_in_page(token, now);
        renewed.inspect(|it| self.take(Some(*it), now)).is_some()
    }

    /// The extension puts the live token wherever the page has the earlier one.
    pub fn swap(&mut self, earlier: TokenId, live: TokenId, server: &mut Server, now: Millis) {
        if self.stored == Some(earlier) {
            self.store(Some(live), now);
        }
        for place in [&mut self.memory, &mut self.sent] {
            *place = place.map(|it| if it == earlier { live } else { it });
        }
        self.report_soon(now);
        if let Some(call) = self.held_call.take_if(|it| it.token == earlier) {
            self.refusals += u32::from(!self.send(live, call.renews, server, now));
        }
    }

    /// Whether Roomkey has heard all that the page has to say.
    pub fn is_reported(&self) -> bool {
        self.is_reachable() && self.reports_at.is_none()
    }

    pub fn pass_on_refusal(&mut self) {
        self.refusals += u32::from(self.held_call.take().is_some());
    }

    pub fn lose_host(&mut self, now: Millis, time: Millis) {
        (self.host_back_at, self.reported) = (now + time, None);
        self.reports_at = self.is_open.then_some(now);
    }

    fn take(&mut self, token: Option<TokenId>, now: Millis) {
        self.memory = token;
        self.store(token, now);
    }

    fn store(&mut self, token: Option<TokenId>, now: Millis) {
        (self.stored, self.renews_at) = (token, Some(now + self.renewal_age));
        self.report_soon(now);
    }

    fn report_soon(&mut self, now: Millis) {
        self.reports_at.get_or_insert(now + REPORT_DELAY);
    }

    pub fn is_reachable(&self) -> bool {
        self.reported.is_some() && self.is_open && !self.is_frozen
    }

    pub fn next_step(&self) -> Option<Millis> {
        let renewal = self.renews_at.filter(|_| self.is_open && !self.is_frozen);
        renewal.into_iter().chain(self.reports_at).min()
    }

    /// Returns the pages, if it is time to report them.
    pub fn step(&mut self, server: &mut Server, now: Millis) -> Option<Vec<OpenPage>> {
        if self.reports_at.take_if(|at| *at <= now).is_none() {
            self.renews_at = None;
            self.call(true, server, now);
            return None;
        }
        let has_host = now >= self.host_back_at;
        self.reports_at = (!has_host).then_some(self.host_back_at);
        self.reported = (self.is_open && has_host).then_some(self.stored);
        self.reported_page = self.page;
        if !has_host {
            self.pass_on_refusal();
        }
        let page = self.reported.map(|token| {
            let user = token.map(|token| server.tokens[token].user.to_string());
            let mut page = OpenPage::new(self.page, String::new(), token.map(token_text), user);
            let sent = self.held_call.map(|it| it.token).or(self.sent);
            (page.sent, page.doubts) = (sent.map(token_text).into_iter().collect(), self.doubts);
            page
        });
        Some(page.into_iter().collect())
    }
}
