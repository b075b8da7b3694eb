//! What the rest of the keeper asks of the sessions about browsers.

use roomkey_protocol::internal::{Method, SharedSite, Swap};
use tokio::sync::watch;

use super::Sessions;
use super::browsers::Browsers;

impl Sessions {
    pub fn change_browsers<T>(&self, change: impl FnOnce(&mut Browsers) -> T) -> T {
        self.apply(|running| {
            let value = change(&mut running.browsers);
            running.rules.see_pages(running.browsers.pages());
            value
        })
    }

    pub fn read_browsers<T>(&self, read: impl FnOnce(&Browsers) -> T) -> T {
        read(&self.running.lock().browsers)
    }

    /// Fires after every event.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.settled.subscribe()
    }

    pub fn shared_sites(&self) -> Vec<SharedSite> {
        let running = self.running.lock();
        let shared = running.rules.statuses().filter_map(|status| {
            let (origin, name) = (status.profile.url.clone(), status.profile.name.clone());
            Some(SharedSite::new(origin, name, status.sharing?))
        });
        let mut sites: Vec<SharedSite> = shared.collect();
        for awaited in running.browsers.awaited() {
            let is_same =
                |it: &SharedSite| (&it.origin, &it.profile) == (&awaited.origin, &awaited.profile);
            sites.retain(|it| !is_same(it));
            sites.push(awaited);
        }
        sites
    }

    /// The swaps for the pages of one report. None once that browser has sent a later report.
    pub fn swaps(&self, browser: u64, sequence: u64) -> Option<Vec<Swap>> {
        let running = self.running.lock();
        let pages = running.browsers.pages_of(browser, sequence)?;
        let is_for_one = |swap: &Swap| pages.iter().any(|page| page.id == swap.page);
        Some(running.rules.swaps().filter(is_for_one).collect())
    }

    /// Ends when a profile that was told to stop sharing has let go of the browser's session.
    pub async fn left_browser(&self, id: &str) {
        self.until(|running| {
            let status = running.rules.status(id);
            status.is_none_or(|it| it.sharing.is_none() || it.profile.method == Method::Browser)
        })
        .await;
    }

    pub fn saved_method(&self, id: &str) -> Option<Method> {
        self.running.lock().rules.status(id)?.saved_method
    }
}
