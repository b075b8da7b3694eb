//! A command's way to the keeper, which is started if none runs.

use std::time::{Duration, Instant};

use roomkey_protocol::internal::{
    Answer, Caller, Code, Command, Failure, Handout, Home, Reply, Request, Snapshot, Wait, now,
};
use roomkey_protocol::words::{command_line, span, time_after};
use roomkey_socket::internal::Connection;

use crate::problem::Result;
use crate::start;
use crate::terminal::{Printout, Spinner};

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
        self.ask_and_stay(doing, request).map(|(reply, _)| reply)
    }

    /// The caller keeps the connection for as long as it uses a token.
    pub fn ask_and_stay(
        &self,
        doing: &'static str,
        request: &Request,
    ) -> Result<(Reply, Connection)> {
        let spinner = Spinner::start(doing);
        let (mut starts, mut refused_since) = (0, None);
        loop {
            let on_wait = |wait| spinner.pause(|| self.announce(wait));
            let failure = match roomkey_socket::internal::ask_and_stay(&self.home, request, on_wait)
            {
                Err(failure) if failure.code == Code::NoKeeper && self.may_start => failure,
                reply => return reply,
            };
            if roomkey_socket::internal::is_listening(&self.home) {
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
            Answer::Snapshot(snapshot) => Ok(*snapshot),
            _ => Err(unexpected()),
        }
    }

    pub fn handout(
        &self,
        min_valid_ms: Option<u64>,
        program: Option<String>,
        caller: Caller,
    ) -> Result<(Handout, Connection)> {
        let request = Request::Token {
            profile: self.profile.clone(),
            min_valid_ms,
            program,
            caller,
        };
        match self.ask_and_stay("Waiting for a token", &request)? {
            (Reply::Token(handout), connection) => Ok((handout, connection)),
            _ => Err(unexpected()),
        }
    }

    fn announce(&self, wait: Wait) {
        let (mut page, cause) = (Printout::default(), wait.cause.unwrap_or_default());
        if wait.yields_to_refresh {
            let (time, length) = (
                time_after(now(), wait.until),
                span(wait.until - now() + 999),
            );
            let refresh = command_line("refresh", self.profile.as_deref());
            page.line([format!(
                "Waiting until {time} at the latest ({length}) for a new token."
            )])
            .line([format!("  {cause}")])
            .line([format!(
                "  `{refresh}` gets one now, and ends the current one."
            )]);
        } else {
            page.line([format!("Still waiting. {cause}")]);
        }
        page.tell();
    }
}

pub fn unexpected() -> Failure {
    Failure::new(
        Code::VersionMismatch,
        "The Roomkey that is running gave an answer that this command does not know.",
        "Run `roomkey quit` and try again.",
    )
}
