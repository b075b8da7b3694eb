//! The user's browser, with one page that renews its token, and the extension that reports it.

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
    pub refusals: u32,
    page: u64,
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
            page: 0,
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
                self.store(server.browser_sign_in(colleague.into(), now), now);
            }
            Browsing::SignOut => {
                if let Some(token) = self.stored.take_if(|_| is_running) {
                    self.has_signed_out = server.is_live(token, now);
                    server.end(token, now, false);
                }
            }
            Browsing::Open => {
                self.load();
                self.store(self.stored, now);
            }
            Browsing::Close => self.is_open = false,
            Browsing::Freeze(is_frozen) => self.is_frozen = is_frozen,
            Browsing::LoseHost(time) => return self.lose_host(now, time),
            Browsing::RenewAt(age) => self.renewal_age = age,
            Browsing::Share => {}
        }
        self.report_soon(now);
    }

    fn load(&mut self) {
        (self.page, self.is_open, self.is_frozen) = (self.page + 1, true, false);
    }

    pub fn lose_host(&mut self, now: Millis, time: Millis) {
        (self.host_back_at, self.reported) = (now + time, None);
        self.reports_at = self.is_open.then_some(now);
    }

    pub fn store(&mut self, token: Option<TokenId>, now: Millis) {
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
            match server.refresh_in_page(self.stored?, now) {
                Some(token) => self.store(Some(token), now),
                None => self.refusals += 1,
            }
            return None;
        }
        let has_host = now >= self.host_back_at;
        self.reports_at = (!has_host).then_some(self.host_back_at);
        self.reported = (self.is_open && has_host).then_some(self.stored);
        self.reported_page = self.page;
        let page = self.reported.map(|token| {
            let user = token.map(|token| server.tokens[token].user.to_string());
            OpenPage::new(self.page, String::new(), token.map(token_text), user)
        });
        Some(page.into_iter().collect())
    }
}
