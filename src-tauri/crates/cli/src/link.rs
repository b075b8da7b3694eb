//! A command's way to the keeper, which is started if none runs.

use std::time::{Duration, Instant};

use roomkey_protocol::words::{span, time_after};
use roomkey_protocol::{
    Answer, Code, Command, Failure, Handout, Home, Reply, Request, Snapshot, UnixMs, now,
};

use crate::problem::Result;
use crate::start;
use crate::terminal::{Page, Spinner};

/// How long a keeper may go on saying that it is stopping.
const LONGEST_CHANGEOVER: Duration = Duration::from_secs(30);
/// A request that makes the keeper crash must not start keepers for ever.
const MOST_STARTS: u32 = 3;

pub struct Link {
    pub home: Home,
    /// None for the default profile.
    pub profile: Option<String>,
    pub may_start: bool,
}

impl Link {
    /// `doing` is shown beside the spinner, if the reply is slow.
    pub fn ask(&self, doing: &'static str, request: &Request) -> Result<Reply> {
        let spinner = Spinner::start(doing);
        let (mut starts, mut refused_since) = (0, None);
        loop {
            let on_waiting = |until| spinner.pause(|| announce_wait(until));
            let failure = match roomkey_socket::ask(&self.home, request, on_waiting) {
                Err(failure) if failure.code == Code::NoKeeper && self.may_start => failure,
                reply => return reply,
            };
            if roomkey_socket::is_listening(&self.home) {
                if refused_since.get_or_insert_with(Instant::now).elapsed() > LONGEST_CHANGEOVER {
                    return Err(failure);
                }
                std::thread::sleep(Duration::from_millis(20));
            } else if starts < MOST_STARTS {
                (starts, refused_since) = (starts + 1, None);
                start::keeper(&self.home)?;
            } else {
                return Err(failure);
            }
        }
    }

    pub fn command(&self, doing: &'static str, command: Command) -> Result<Answer> {
        match self.ask(doing, &Request::Command(command))? {
            Reply::Answer(answer) => Ok(answer),
            _ => Err(unexpected()),
        }
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        match self.command("Asking Roomkey", Command::Snapshot)? {
            Answer::Snapshot(snapshot) => Ok(snapshot),
            _ => Err(unexpected()),
        }
    }

    pub fn handout(&self, min_valid_ms: Option<u64>) -> Result<Handout> {
        let request = Request::Token {
            profile: self.profile.clone(),
            min_valid_ms,
        };
        match self.ask("Waiting for a token", &request)? {
            Reply::Token(handout) => Ok(handout),
            _ => Err(unexpected()),
        }
    }
}

fn announce_wait(until: UnixMs) {
    let (time, length) = (time_after(now(), until), span(until - now() + 999));
    Page::default()
        .line([format!(
            "Waiting until {time} ({length}) for a new token: the current one is promised to others."
        )])
        .tell();
}

pub fn unexpected() -> Failure {
    Failure::new(
        Code::VersionMismatch,
        "The Roomkey that is running gave an answer that this command does not know.",
        "Run `roomkey quit` and try again.",
    )
}
