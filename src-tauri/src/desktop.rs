//! What the keeper may ask of the desktop. It exists before the event loop does, so requests queue.

use std::sync::Arc;

use roomkey_keeper::{Notice, SignInPage};
use roomkey_protocol::{Destination, Failure, Finding, Home, Level, PageRequest, Secret};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::clipboard::Clipboard;
use crate::platform;
use crate::sign_in_page::Opener;

pub struct Desktop {
    pub clipboard: Clipboard,
    sign_in_pages: Opener,
    notices: UnboundedSender<Notice>,
    windows: UnboundedSender<Option<Destination>>,
    clicks: UnboundedSender<Destination>,
}

pub struct Requests {
    pub notices: UnboundedReceiver<Notice>,
    pub windows: UnboundedReceiver<Option<Destination>>,
    pub clicks: UnboundedReceiver<Destination>,
}

impl Desktop {
    pub fn new(home: &Home) -> (Arc<Self>, Requests) {
        let (notice_sender, notices) = unbounded_channel();
        let (window_sender, windows) = unbounded_channel();
        let (click_sender, clicks) = unbounded_channel();
        let desktop = Self {
            clipboard: Clipboard::default(),
            sign_in_pages: Opener::new(home),
            notices: notice_sender,
            windows: window_sender,
            clicks: click_sender,
        };
        (
            Arc::new(desktop),
            Requests {
                notices,
                windows,
                clicks,
            },
        )
    }

    /// The user has clicked a notification that leads there.
    pub fn note_click(&self, destination: Destination) {
        let _ = self.clicks.send(destination);
    }

    /// Opens or raises the window. With no destination, an open window stays where it is.
    pub fn show(&self, destination: Option<Destination>) {
        let _ = self.windows.send(destination);
    }
}

impl roomkey_keeper::Desktop for Desktop {
    fn notify(&self, notice: Notice) {
        let _ = self.notices.send(notice);
    }

    fn copy(&self, text: &Secret) -> Result<(), Failure> {
        self.clipboard.copy_secret(text)
    }

    fn clear_clipboard(&self, text: &Secret) {
        self.clipboard.clear_if_it_holds(text);
    }

    fn open_window(&self) {
        self.show(None);
    }

    fn open_sign_in_page(&self, request: &PageRequest) -> Result<Box<dyn SignInPage>, Failure> {
        self.sign_in_pages.open(request)
    }

    fn findings(&self) -> Vec<Finding> {
        let checks = [
            ("Tray", platform::check_tray()),
            ("Notifications", platform::check_notifications()),
            ("Window", platform::check_webview()),
        ];
        checks.into_iter().map(finding).collect()
    }
}

fn finding((check, result): (&str, Result<String, Failure>)) -> Finding {
    match result {
        Ok(detail) => Finding::new(check, Level::Ok, detail),
        Err(failure) => Finding::of(check, Level::Warning, &failure),
    }
}
