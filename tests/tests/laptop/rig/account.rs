//! One profile with a server of its own.

use std::time::Duration;

use roomkey_protocol::internal::{AutoSignIn, Command, ProfileEdit, ProfileView, Reason, State};
use roomkey_simulator::{API_KEY, Endpoint, Fault, Simulator, Switches, USER};
use roomkey_tests::desktop::Notification;
use roomkey_tests::programs::{Outcome, PATIENCE, poll, wait_until};

use super::Laptop;

pub struct Account<'a> {
    pub laptop: &'a Laptop,
    pub name: &'a str,
    pub server: Simulator,
}

impl Laptop {
    /// A profile that is not made yet.
    pub fn account_on<'a>(&'a self, name: &'a str, server: Simulator) -> Account<'a> {
        Account {
            laptop: self,
            name,
            server,
        }
    }

    pub fn account<'a>(&'a self, name: &'a str, switches: Switches) -> Account<'a> {
        self.account_on(name, Simulator::start(switches).unwrap())
    }

    /// A single-session user on a default server, signed in with an API key.
    pub fn signed_in<'a>(&'a self, name: &'a str) -> Account<'a> {
        self.account(name, Switches::default()).signed_in()
    }
}

impl Account<'_> {
    pub fn multi_session(self, allowed: bool) -> Self {
        self.server
            .edit_user(USER, |user| user.multi_session = allowed);
        self
    }

    #[track_caller]
    pub fn signed_in(self) -> Self {
        self.login(&["--api-key-stdin"], API_KEY).succeeds();
        self
    }

    pub fn auto_sign_in(self, rule: AutoSignIn) -> Self {
        let edit = Box::new(ProfileEdit {
            auto_sign_in: Some(rule),
            ..ProfileEdit::default()
        });
        self.laptop
            .home
            .ask(Command::EditProfile {
                profile: self.name.into(),
                edit,
            })
            .unwrap();
        self
    }

    pub fn login(&self, options: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        let url = self.server.url();
        self.pipe(
            &[&["login", "--url", &url, "--user", USER], options].concat(),
            input,
        )
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.pipe(arguments, "")
    }

    /// A keeper that has crashed is not quietly replaced.
    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        self.laptop.home.pipe(
            &[arguments, &["--no-start", "--profile", self.name]].concat(),
            input,
        )
    }

    /// Runs `meanwhile` after a refresh has taken effect, while its reply is `seconds` late.
    pub fn during_a_refresh(&self, seconds: u64, meanwhile: impl FnOnce()) {
        let before = self.server.counters().refreshes;
        self.server.fail_once(
            Endpoint::Refresh,
            Fault::DelayReply(Duration::from_secs(seconds)),
        );
        std::thread::scope(|scope| {
            scope.spawn(|| self.run(&["refresh"]));
            wait_until("the refresh to take effect", || {
                self.server.counters().refreshes > before
            });
            meanwhile();
        });
    }

    /// Asks for a token, which the server must accept.
    #[track_caller]
    pub fn token(&self) -> String {
        let token = self.run(&["token"]).succeeds().stdout.trim_end().to_owned();
        assert!(self.server.is_live(&token), "a dead token was handed out");
        token
    }

    #[track_caller]
    pub fn view(&self) -> ProfileView {
        self.becomes("known", |_| true)
    }

    #[track_caller]
    pub fn becomes(&self, what: &str, holds: impl Fn(&ProfileView) -> bool) -> ProfileView {
        let mut last = None;
        let found = poll(PATIENCE, || {
            let profiles = self.laptop.home.snapshot().profiles;
            last = profiles
                .into_iter()
                .find(|view| view.profile.name == self.name);
            last.clone().filter(&holds)
        });
        match found {
            Some(view) => view,
            None => panic!("{} did not become {what}: {last:#?}", self.name),
        }
    }

    #[track_caller]
    pub fn reaches(&self, state: State) -> ProfileView {
        self.becomes(&format!("{state:?}"), |view| view.state == state)
    }

    #[track_caller]
    pub fn is_lost(&self, reason: Reason) -> ProfileView {
        self.becomes(&format!("{reason:?}"), |view| {
            (view.state, view.reason) == (State::SigninNeeded, Some(reason))
        })
    }

    /// Asserts that this profile's notifications so far are these and no more.
    #[track_caller]
    pub fn told(&self, headlines: &[&str]) -> Vec<Notification> {
        self.laptop.told(&format!("{}: ", self.name), headlines)
    }

    /// Sign-ins that worked, and sign-ins that count towards a lock-out.
    pub fn sign_ins(&self) -> (u64, u64) {
        let seen = self.server.counters();
        (seen.sign_ins, seen.failed_sign_ins)
    }
}
