//! The running app, and the tasks that keep it in step with the keeper.

use std::sync::Arc;

use roomkey_keeper::Keeper;
use roomkey_protocol::{Home, ProfileView, Snapshot, now};
use tauri::AppHandle;
use tauri::async_runtime::spawn;

use crate::demo::Demo;
use crate::desktop::{Desktop, Requests};
use crate::menu::TrayView;
use crate::{actions, notifications, platform, shortcut, tray, window};

pub struct Shell {
    pub app: AppHandle,
    pub keeper: Keeper,
    pub home: Home,
    pub desktop: Arc<Desktop>,
    pub demo: Option<Demo>,
    pub page: window::Page,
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
            page: window::Page::default(),
        }
    }

    /// Called on the main thread, once the event loop runs.
    pub fn start(self: &Arc<Self>, requests: Requests) {
        tray::create(self);
        platform::watch_desktop(self);
        spawn(window::open_on_request(self.clone(), requests.windows));
        spawn(notifications::deliver(self.clone(), requests.notices));
        spawn(actions::follow_clicks(self.clone(), requests.clicks));
        spawn(actions::tell_of_copies(self.clone(), requests.copies));
        spawn(self.clone().follow_snapshots());

        // However the keeper is stopped (Quit, `roomkey quit`, a signal), the app ends after it.
        let shell = self.clone();
        std::thread::spawn(move || {
            shell.keeper.wait();
            shell.app.exit(0);
        });
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.keeper.snapshots().borrow().clone()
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
        TrayView::of(&self.snapshot(), self.demo.as_ref().map(Demo::state))
    }

    /// Brings tray and shortcut up to date. Both belong to the main thread.
    pub fn redraw(self: &Arc<Self>) {
        let shell = self.clone();
        let _ = self.app.run_on_main_thread(move || {
            tray::update(&shell);
            shortcut::follow_setting(&shell);
        });
    }

    async fn follow_snapshots(self: Arc<Self>) {
        let mut snapshots = self.keeper.snapshots();
        let mut theme = snapshots.borrow().settings.theme;
        loop {
            let snapshot = snapshots.borrow_and_update().clone();
            self.redraw();
            window::send_snapshot(&self, &snapshot);
            if snapshot.settings.theme != theme {
                theme = snapshot.settings.theme;
                window::set_theme(&self, theme);
            }
            if snapshots.changed().await.is_err() {
                return;
            }
        }
    }
}
