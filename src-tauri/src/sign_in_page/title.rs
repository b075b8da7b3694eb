//! A window's title, which says where its page is and whether it is loading.

use std::sync::{Mutex, PoisonError};

use tauri::{Url, WebviewWindow};

/// A longer host name is cut at its start. A title bar would cut its end, which is the part that
/// says who owns it.
const LONGEST_HOST: usize = 48;

/// The page's own title is never shown, since it could pass for an address.
pub struct Title {
    profile: String,
    page: Mutex<Page>,
}

struct Page {
    url: Url,
    is_loading: bool,
}

impl Title {
    pub fn new(profile: &str, url: Url) -> Self {
        Self {
            profile: profile.to_owned(),
            page: Mutex::new(Page {
                url,
                is_loading: false,
            }),
        }
    }

    pub fn show_address(&self, window: &WebviewWindow, url: &Url) {
        self.change(window, |page| page.url = url.clone());
    }

    pub fn show_loading(&self, window: &WebviewWindow, is_loading: bool) {
        self.change(window, |page| page.is_loading = is_loading);
    }

    fn change(&self, window: &WebviewWindow, change: impl FnOnce(&mut Page)) {
        change(&mut self.page.lock().unwrap_or_else(PoisonError::into_inner));
        let _ = window.set_title(&self.text());
    }

    pub fn text(&self) -> String {
        let Page { url, is_loading } = &*self.page.lock().unwrap_or_else(PoisonError::into_inner);
        let host = url.host_str().unwrap_or("No address");
        let (cut, host) = match host.len().checked_sub(LONGEST_HOST) {
            Some(excess @ 1..) => ("…", host.get(excess..).unwrap_or(host)),
            _ => ("", host),
        };
        let port = url
            .port()
            .map(|port| format!(":{port}"))
            .unwrap_or_default();
        let caution = if url.scheme() == "http" {
            " (not encrypted)"
        } else {
            ""
        };
        let loading = if *is_loading { " – loading…" } else { "" };
        format!(
            "{cut}{host}{port}{caution}{loading} – sign in to {} – {}",
            self.profile,
            crate::PRODUCT
        )
    }
}
