//! The browsers whose extension is connected, and the sign-ins that wait for one.

use std::collections::HashMap;

use roomkey_control_room::internal::{clean_secret, user_id};
use roomkey_protocol::internal::{BrowserPage, Method, MissingLink, SharedSite, Sharing};
use roomkey_session::internal::OpenPage;
use tokio::sync::oneshot;

#[derive(Default)]
pub struct Browsers {
    /// Each browser's newest report, with its sequence number.
    reports: HashMap<u64, (u64, Vec<OpenPage>)>,
    /// The sign-ins that wait for a browser. Each counts until its receiver is dropped.
    awaited: Vec<(SharedSite, oneshot::Sender<()>)>,
}

impl Browsers {
    pub fn report(&mut self, browser: u64, sequence: u64, pages: Vec<BrowserPage>) {
        let known = self.reports.get(&browser);
        if known.is_none_or(|(newest, _)| *newest <= sequence) {
            let pages = pages.into_iter().map(open_page).collect();
            self.reports.insert(browser, (sequence, pages));
        }
    }

    /// None once a later report has come.
    pub fn pages_of(&self, browser: u64, sequence: u64) -> Option<&[OpenPage]> {
        let (newest, pages) = self.reports.get(&browser)?;
        (*newest == sequence).then_some(pages)
    }

    pub fn withdraw(&mut self, browser: u64, sequence: u64) {
        if self.pages_of(browser, sequence).is_some() {
            self.reports.remove(&browser);
        }
    }

    pub fn pages(&self) -> Vec<OpenPage> {
        let reports = self.reports.values();
        reports.flat_map(|(_, pages)| pages.clone()).collect()
    }

    pub fn is_connected(&self) -> bool {
        !self.reports.is_empty()
    }

    /// Notes a sign-in that waits for the browser. The receiver resolves if the user gives up
    /// waiting.
    pub fn await_sign_in(&mut self, origin: String, profile: String) -> oneshot::Receiver<()> {
        let (sender, receiver) = oneshot::channel();
        self.awaited.retain(|(_, sender)| !sender.is_closed());
        let site = SharedSite::new(origin, profile, Sharing::AwaitsSignIn);
        self.awaited.push((site, sender));
        receiver
    }

    /// What a sign-in that waits for a page of this origin lacks, once the extension is installed.
    pub fn missing_link(&self, origin: &str) -> MissingLink {
        let mut pages = self.reports.values().flat_map(|(_, pages)| pages);
        match pages.any(|page| page.origin == origin) {
            true => MissingLink::SignIn,
            false if self.is_connected() => MissingLink::Page,
            false => MissingLink::Extension,
        }
    }

    pub fn stop_waiting(&mut self) {
        self.awaited.clear();
    }

    pub fn awaited(&self) -> impl Iterator<Item = SharedSite> {
        let open = self.awaited.iter().filter(|(_, it)| !it.is_closed());
        open.map(|(site, _)| site.clone())
    }
}

/// What is stored and is no token, such as `null`, counts as nothing.
fn open_page(page: BrowserPage) -> OpenPage {
    let token = page
        .token
        .and_then(|it| clean_secret(Method::Token, &it).ok());
    let user_id = token.as_ref().and_then(user_id);
    let mut open = OpenPage::new(page.id, page.origin, token, user_id);
    (open.sent, open.doubts) = (page.sent, page.doubts);
    open
}
