//! What the keeper may ask of the desktop. It exists before the event loop does, so requests queue.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use roomkey_keeper::Notice;
use roomkey_keeper::internal::SignInPage;
use roomkey_protocol::internal::{
    Answer, Code, CopyWhat, Destination, Failure, Finding, Home, Level, PageRequest, Secret,
};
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
    copies: UnboundedSender<EndedCopy>,
    /// Set while the system has refused the tray icon.
    pub icon_refused: AtomicBool,
}

pub struct Requests {
    pub notices: UnboundedReceiver<Notice>,
    pub windows: UnboundedReceiver<Option<Destination>>,
    pub clicks: UnboundedReceiver<Destination>,
    pub copies: UnboundedReceiver<EndedCopy>,
}

pub struct EndedCopy {
    pub profile: Option<String>,
    pub what: CopyWhat,
    pub outcome: Result<Answer, Failure>,
}

impl Desktop {
    pub fn new(home: &Home) -> (Arc<Self>, Requests) {
        let (notice_sender, notices) = unbounded_channel();
        let (window_sender, windows) = unbounded_channel();
        let (click_sender, clicks) = unbounded_channel();
        let (copy_sender, copies) = unbounded_channel();
        let desktop = Self {
            clipboard: Clipboard::default(),
            sign_in_pages: Opener::new(home),
            notices: notice_sender,
            windows: window_sender,
            clicks: click_sender,
            copies: copy_sender,
            icon_refused: AtomicBool::new(false),
        };
        (
            Arc::new(desktop),
            Requests {
                notices,
                windows,
                clicks,
                copies,
            },
        )
    }

    /// The user has clicked a notification that leads to `destination`.
    pub fn note_click(&self, destination: Destination) {
        let _ = self.clicks.send(destination);
    }

    /// Opens or raises the window. With no destination, an open window stays where it is.
    pub fn show(&self, destination: Option<Destination>) {
        let _ = self.windows.send(destination);
    }
}

impl roomkey_keeper::internal::Desktop for Desktop {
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

    fn tell_of_copy(
        &self,
        profile: Option<String>,
        what: CopyWhat,
        outcome: Result<Answer, Failure>,
    ) {
        let _ = self.copies.send(EndedCopy {
            profile,
            what,
            outcome,
        });
    }

    fn open_sign_in_page(&self, request: &PageRequest) -> Result<Box<dyn SignInPage>, Failure> {
        self.sign_in_pages.open(request)
    }

    fn findings(&self) -> Vec<Finding> {
        let tray = match self.icon_refused.load(Relaxed) {
            true => Err(icon_refused()),
            false => platform::check_tray(),
        };
        let checks = [
            ("Tray", tray),
            ("Notifications", platform::check_notifications()),
            ("Clipboard", self.clipboard.check()),
            ("Window", platform::check_webview()),
        ];
        checks.into_iter().map(finding).collect()
    }
}

pub fn icon_refused() -> Failure {
    Failure::new(
        Code::NoTrayHost,
        "The system has not taken Roomkey's tray icon.",
        "Roomkey keeps trying, and sessions stay alive. Start Roomkey again to open its window.",
    )
}

fn finding((check, result): (&str, Result<String, Failure>)) -> Finding {
    match result {
        Ok(detail) => Finding::new(check, Level::Ok, detail),
        Err(failure) => failure.as_finding(check, Level::Warning),
    }
}
