//! The app on a desktop of its own, with a server to sign in to.

use std::panic::Location;
use std::path::Path;

use roomkey_protocol::internal::{Command, ProfileView};
use roomkey_simulator::{API_KEY, PASSWORD, Simulator, Switches, USER};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::programs::{ScratchHome, wait_for, wait_until};
use roomkey_tests::webdriver::Page;

pub struct App {
    pub page: Page,
    pub home: ScratchHome,
    pub desktop: Desktop,
    pub server: Simulator,
}

impl App {
    pub fn first_run() -> Self {
        Self::on(Parts::ALL, &[])
    }

    pub fn on(parts: Parts, arguments: &[&str]) -> Self {
        let desktop = Desktop::with(parts).unwrap();
        let home = desktop.scratch_home();
        Self {
            page: Page::open(&desktop, &home, arguments),
            server: Simulator::start(Switches::default()).unwrap(),
            home,
            desktop,
        }
    }

    /// With the profile `dev`, signed in from the command line while the window is open.
    pub fn signed_in() -> Self {
        let app = Self::first_run();
        app.log_in("dev", USER);
        app.page.shows_in("#state", "Signed in");
        app
    }

    pub fn log_in(&self, profile: &str, user: &str) {
        self.home.login(profile, &self.server.url(), user, API_KEY);
    }

    /// Fetches a new token, and with it the server's current roles and permissions.
    pub fn refresh(&self) {
        self.home.ask(Command::Refresh { profile: None }).unwrap();
    }

    /// Waits until the keeper has a profile of this name of which `holds` is true.
    #[track_caller]
    pub fn profile(&self, name: &str, holds: impl Fn(&ProfileView) -> bool) -> ProfileView {
        wait_for(&format!("a change to the profile {name}"), || {
            let mut profiles = self.home.snapshot().profiles.into_iter();
            profiles.find(|view| view.profile.name == name && holds(view))
        })
    }

    /// What `action` puts on the clipboard.
    #[track_caller]
    pub fn copied(&self, action: impl FnOnce(&Page)) -> String {
        const BEFORE: &str = "nothing yet";
        self.desktop.set_clipboard(BEFORE).unwrap();
        wait_until("a clean clipboard", || {
            self.desktop.clipboard().as_deref() == Some(BEFORE)
        });
        action(&self.page);
        wait_for("a copy", || {
            self.desktop.clipboard().filter(|text| text != BEFORE)
        })
    }

    #[track_caller]
    pub fn assert_accessible(&self) {
        let findings = self.page.accessibility_findings();
        assert!(findings.is_empty(), "{}", findings.join("\n\n"));
        if let Some(folder) = std::env::var_os("ROOMKEY_SCREENSHOTS") {
            self.photograph(Path::new(&folder), Location::caller());
        }
    }

    /// Saves the page in light and dark, under the name of the test's file and line.
    fn photograph(&self, folder: &Path, place: &Location) {
        let file = Path::new(place.file()).file_stem().unwrap().display();
        let before = self
            .page
            .run("return document.documentElement.dataset.theme");
        let set = |theme: &str| {
            self.page.run(&format!(
                "document.documentElement.dataset.theme = '{theme}';
                 await new Promise((done) => setTimeout(done, 300))"
            ))
        };
        for theme in ["light", "dark"] {
            set(theme);
            let name = format!("{file}-{}-{theme}.png", place.line());
            std::fs::write(folder.join(name), self.page.screenshot()).unwrap();
        }
        set(before.as_str().unwrap());
    }

    /// No message to the page held the key, the password, a token or one of `others`.
    #[track_caller]
    pub fn assert_page_got_no_secret(&self, others: &[&str]) {
        let messages = wait_for("both an event and an answer to be recorded", || {
            let all = self.page.messages().join("\n");
            let kinds = [r#""event":"snapshot""#, r#""answer":"activity""#];
            kinds.iter().all(|kind| all.contains(kind)).then_some(all)
        });
        let tokens = self.server.tokens();
        let signatures = tokens.iter().filter_map(|token| token.rsplit('.').next());
        for secret in signatures
            .chain([API_KEY, PASSWORD])
            .chain(others.iter().copied())
        {
            assert!(!messages.contains(secret), "the page was sent {secret}");
        }
    }
}
