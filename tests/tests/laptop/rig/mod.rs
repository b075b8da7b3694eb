//! A desktop with a keeper on it, which can be killed, put to sleep and given a wrong clock.

mod account;
mod clock;
mod haystack;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use roomkey_protocol::internal::{Code, Command, Failure, Settings};
use roomkey_tests::desktop::{Desktop, Notification, Parts, Process};
use roomkey_tests::programs::{PATIENCE, ScratchHome, poll, program, wait_for, wait_until};
use rustix::process::Signal;

pub use account::Account;
use clock::Clock;
pub use haystack::Haystack;

/// How long to watch for something that must not happen. A busy machine can hide a fault for this
/// long, but cannot fail a test.
pub const A_WHILE: Duration = Duration::from_millis(1500);

/// The fields are dropped in this order.
pub struct Laptop {
    keeper: Mutex<Option<Process>>,
    clock: Option<Clock>,
    has_display: bool,
    pub home: ScratchHome,
    pub desktop: Desktop,
}

impl Laptop {
    /// The tray app, on a desktop with every part.
    pub fn with_tray() -> Self {
        Self::on(Parts::ALL)
    }

    /// The agent, with a keyring and no display.
    pub fn with_agent() -> Self {
        Self::on(Parts::HEADLESS)
    }

    pub fn on(parts: Parts) -> Self {
        let laptop = Self::switched_off(parts);
        laptop.start();
        laptop
    }

    /// The tray app, with a wall clock that [`Self::move_clock`] sets.
    pub fn with_false_clock() -> Self {
        let mut laptop = Self::switched_off(Parts::ALL);
        laptop.clock = Some(Clock::new());
        laptop.start();
        laptop
    }

    pub fn switched_off(parts: Parts) -> Self {
        let desktop = Desktop::with(parts).unwrap();
        Self {
            keeper: Mutex::default(),
            clock: None,
            has_display: parts.display,
            home: desktop.scratch_home(),
            desktop,
        }
    }

    pub fn start(&self) {
        let (name, argument) = if self.has_display {
            ("roomkey-tray", "--hidden")
        } else {
            ("roomkey", "agent")
        };
        let mut command = self.home.command(program(name));
        self.desktop.apply(command.arg(argument));
        if let Some(clock) = &self.clock {
            clock.apply(&mut command);
        }
        let mut keeper = self.desktop.spawn(&mut command).unwrap();
        if let Some(clock) = &self.clock {
            clock.clean_up_after(keeper.id());
        }
        wait_until("the keeper to listen", || {
            assert!(keeper.is_running(), "the keeper ended");
            self.home.has_keeper()
        });
        *self.keeper.lock().unwrap() = Some(keeper);
    }

    /// As a crash does: the keeper gets no chance to save anything.
    pub fn kill(&self) {
        self.keeper.lock().unwrap().take();
    }

    pub fn restart(&self) {
        self.home.stop_keeper();
        self.kill();
        self.start();
    }

    /// The keeper does not run while `meanwhile` does.
    pub fn suspended(&self, meanwhile: impl FnOnce()) {
        let mut keeper = self.keeper.lock().unwrap();
        let keeper = keeper.as_mut().unwrap();
        keeper.signal(Signal::STOP);
        meanwhile();
        keeper.signal(Signal::CONT);
    }

    /// The wall clock and the servers move on, and the keeper's timers do not.
    pub fn sleep(&self, minutes: u32, accounts: &[&Account]) {
        let seconds = minutes * 60;
        self.suspended(|| {
            for account in accounts {
                account.server.advance(Duration::from_secs(seconds.into()));
            }
            self.move_clock(seconds.into());
        });
    }

    pub fn move_clock(&self, seconds: i64) {
        self.clock.as_ref().expect("a false clock").shift(seconds);
    }

    /// The keeper's wall clock, in milliseconds.
    pub fn now(&self) -> i64 {
        let ahead = self.clock.as_ref().map_or(0, Clock::seconds_ahead);
        jiff::Timestamp::now().as_millisecond() + ahead * 1000
    }

    pub fn check_every_second(&self) {
        let settings = Settings {
            check_seconds: 1,
            ..Settings::default()
        };
        self.home.ask(Command::SetSettings { settings }).unwrap();
    }

    pub fn condition(&self, code: Code) -> Option<Failure> {
        let conditions = self.home.snapshot().conditions;
        conditions
            .into_iter()
            .find(|condition| condition.code == code)
    }

    /// Waits until something is wrong with the machine, and `words` say what.
    #[track_caller]
    pub fn reports(&self, code: Code, words: &str) {
        wait_for(&format!("the condition {words:?}"), || {
            self.condition(code)
                .filter(|condition| condition.cause.contains(words))
        });
    }

    /// Asserts that the notifications whose titles start with `prefix` are these and no more.
    #[track_caller]
    pub fn told(&self, prefix: &str, headlines: &[&str]) -> Vec<Notification> {
        let sent = || {
            let mut all = self.desktop.notifications();
            all.retain(|one| one.title.starts_with(prefix));
            all
        };
        poll(PATIENCE, || (sent().len() >= headlines.len()).then_some(()));
        std::thread::sleep(A_WHILE);
        let sent = sent();
        let titles: Vec<&str> = sent.iter().map(|one| &one.title[prefix.len()..]).collect();
        assert_eq!(titles, headlines, "{sent:#?}");
        sent
    }
}

/// Runs named cases at once, since they spend their time waiting. A failure names its case.
pub fn side_by_side<T: Send>(
    cases: impl IntoIterator<Item = (&'static str, T)>,
    test: impl Fn(&'static str, T) + Sync,
) {
    std::thread::scope(|scope| {
        for (name, case) in cases {
            let test = &test;
            let thread = std::thread::Builder::new().name(name.into());
            thread
                .spawn_scoped(scope, move || test(name, case))
                .unwrap();
        }
    });
}

/// The regular files at any depth. One that vanishes meanwhile is left out.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .flat_map(|entry| match entry.file_type() {
            Ok(kind) if kind.is_dir() => files_in(&entry.path()),
            Ok(kind) if kind.is_file() => vec![entry.path()],
            _ => Vec::new(),
        })
        .collect()
}
