//! A desktop, a home on it and a simulated Control Room: what each test starts from.

use anyhow::{Context, Result};
use roomkey_protocol::internal::{Code, Command, ProfileView, Settings, State};
use roomkey_simulator::{API_KEY, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::desktop::{Desktop, Parts, Process, Tray, Window};
use roomkey_tests::http;
use roomkey_tests::programs::{ScratchHome, program, wait_for, wait_until};

/// Seconds. With this lifetime nothing happens to a token unless a test makes it.
pub const LONG: u64 = 1200;

pub const WINDOW: &str = "Roomkey";

pub struct App {
    pub process: Option<Process>,
    pub home: ScratchHome,
    pub desktop: Desktop,
    pub server: Simulator,
}

impl App {
    /// Everything but the app itself.
    pub fn prepare(parts: Parts, lifetime: u64) -> Result<Self> {
        let desktop = Desktop::with(parts)?;
        Ok(Self {
            process: None,
            home: desktop.scratch_home(),
            desktop,
            server: Simulator::start(Switches::with_lifetime(lifetime))?,
        })
    }

    /// Running hidden, and signed in to the profile `dev` from the command line.
    pub fn signed_in(parts: Parts, lifetime: u64) -> Result<Self> {
        let mut app = Self::prepare(parts, lifetime)?;
        app.start(&["--hidden"])?;
        app.sign_in("dev");
        Ok(app)
    }

    /// Starts a copy of the app, and does not wait for it.
    pub fn launch(&self, arguments: &[&str]) -> Result<Process> {
        let mut command = self.home.command(program("roomkey-tray"));
        self.desktop
            .spawn(self.desktop.apply(&mut command).args(arguments))
    }

    pub fn start(&mut self, arguments: &[&str]) -> Result<()> {
        self.process = Some(self.launch(arguments)?);
        wait_until("the tray app to listen", || self.home.has_keeper());
        Ok(())
    }

    pub fn start_agent(&self) -> Result<Process> {
        let agent = self
            .desktop
            .spawn(self.desktop.apply(&mut self.home.roomkey(&["agent"])))?;
        wait_until("the agent to listen", || self.home.has_keeper());
        Ok(agent)
    }

    pub fn sign_in(&self, profile: &str) {
        self.home.login(profile, &self.server.url(), USER, API_KEY);
    }

    pub fn tray(&self) -> Result<Tray> {
        self.desktop.tray()
    }

    /// Waits until the first profile is in `state`.
    #[track_caller]
    pub fn reaches(&self, state: State) -> ProfileView {
        wait_for(&format!("the state {state:?}"), || {
            let first = self.home.snapshot().profiles.into_iter().next();
            first.filter(|view| view.state == state)
        })
    }

    /// The causes of the conditions that have this code.
    pub fn conditions(&self, code: Code) -> Vec<String> {
        let all = self.home.snapshot().conditions.into_iter();
        let found = all.filter(|failure| failure.code == code);
        found.map(|failure| failure.cause).collect()
    }

    #[track_caller]
    pub fn wait_for_condition(&self, code: Code, words: &str) {
        wait_until(
            &format!("the condition {words:?}"),
            || matches!(&self.conditions(code)[..], [cause] if cause.contains(words)),
        );
    }

    #[track_caller]
    pub fn wait_for_no_condition(&self, code: Code) {
        wait_until("the condition to go", || self.conditions(code).is_empty());
    }

    pub fn change_settings(&self, change: impl FnOnce(&mut Settings)) -> Result<()> {
        let mut settings = self.home.snapshot().settings;
        change(&mut settings);
        self.home.ask(Command::SetSettings { settings })?;
        Ok(())
    }

    /// Waits for the clipboard to hold a token the server issued, and returns it.
    #[track_caller]
    pub fn copied_token(&self) -> String {
        wait_for("a token on the clipboard", || {
            let text = self.desktop.clipboard()?;
            self.server.tokens().contains(&text).then_some(text)
        })
    }

    #[track_caller]
    pub fn wait_for_refreshes(&self, more: u64) {
        let wanted = self.server.counters().refreshes + more;
        wait_until("refreshes", || self.server.counters().refreshes >= wanted);
    }

    /// The status of a real call with this token.
    pub fn call_with(&self, token: &str) -> Result<u16> {
        http::status(&self.server.url(), SAMPLE_PATH, token).context("the server does not listen")
    }

    pub fn web_processes(&self) -> usize {
        self.desktop.processes_named("WebKitWeb").len()
    }

    /// Waits until the window has drawn its page, and gives it the keyboard.
    pub fn wait_for_page(&self) -> Result<Window> {
        let window = self.desktop.wait_for_window(WINDOW)?;
        // Text has soft edges, so a drawn page has many more colours than a blank one.
        wait_until("the page to be drawn", || {
            let mut colours = self.desktop.middle_of_screen().unwrap_or_default();
            colours.sort_unstable();
            colours.dedup();
            colours.len() > 100
        });
        self.desktop.focus(&window)?;
        Ok(window)
    }
}
