//! What all parts of the running app share.

use std::sync::Arc;

use roomkey_keeper::internal::Keeper;
use roomkey_protocol::internal::{Destination, Home, ProfileView, ShellInfo, Snapshot, now};
use tauri::AppHandle;
use tokio::sync::Notify;

use crate::autostart;
use crate::demo::Demo;
use crate::desktop::Desktop;
use crate::navigation::Navigation;
use crate::tray_menu::TrayView;

pub struct Shell {
    pub app: AppHandle,
    pub keeper: Keeper,
    pub home: Home,
    pub desktop: Arc<Desktop>,
    pub demo: Option<Demo>,
    /// The tray also shows the demo's outage, which is in no snapshot.
    pub demo_changed: Notify,
    pub navigation: Navigation,
}

impl Shell {
    pub fn new(
        app: &AppHandle,
        keeper: Keeper,
        home: Home,
        desktop: Arc<Desktop>,
        demo: Option<Demo>,
    ) -> Self {
        Self {
            app: app.clone(),
            keeper,
            home,
            desktop,
            demo,
            demo_changed: Notify::new(),
            navigation: Navigation::default(),
        }
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.keeper.snapshots().borrow().clone()
    }

    pub fn info(&self, destination: Option<Destination>) -> ShellInfo {
        ShellInfo {
            autostart: self.demo.is_none() && autostart::is_on(),
            demo: self.demo.as_ref().map(Demo::state),
            destination,
        }
    }

    pub fn profile(&self, name: &str) -> Option<ProfileView> {
        let snapshot = self.snapshot();
        let mut profiles = snapshot.profiles.iter();
        profiles.find(|view| view.profile.name == name).cloned()
    }

    /// Whether a refresh now would break a token that someone was just handed.
    pub fn has_open_promise(&self, profile: &str) -> bool {
        let promise = self
            .profile(profile)
            .and_then(|view| view.token?.promised_until);
        promise.is_some_and(|until| until > now())
    }

    pub fn tray_view(&self) -> TrayView {
        TrayView::showing(&self.snapshot(), self.demo.as_ref().map(Demo::state))
    }
}
