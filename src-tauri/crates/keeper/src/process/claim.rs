//! Becomes the user's one keeper. A tray app takes over from an agent, and from nothing else.

use std::time::{Duration, Instant};

use roomkey_protocol::internal::{Code, HeldSecret, Reply, Request};
use roomkey_socket::internal::{Ownership, StartTurn};

use super::options::{Options, StartError};

/// An agent first waits up to 30 s for the reply to a refresh or sign-in.
const TAKE_OVER_LIMIT: Duration = Duration::from_secs(45);

pub struct Claim {
    pub ownership: Ownership,
    /// Keeps commands from starting another agent between the old one's exit and our start.
    pub turn: Option<StartTurn>,
    pub inherited: Vec<HeldSecret>,
}

pub fn claim(options: &Options) -> Result<Claim, StartError> {
    let (home, began) = (&options.home, Instant::now());
    let (mut turn, mut inherited) = (None, Vec::new());
    loop {
        if let Some(ownership) = Ownership::try_take(home)? {
            return Ok(Claim {
                ownership,
                turn,
                inherited,
            });
        }
        if options.desktop.is_none() {
            return Err(StartError::AlreadyRunning);
        }
        if turn.is_none() {
            turn = Some(StartTurn::wait_for(home)?);
        }
        match roomkey_socket::internal::ask(home, &Request::HandOver) {
            Ok(Reply::HandOver(secrets)) => inherited.extend(secrets),
            Ok(_) => return Err(StartError::AlreadyRunning),
            // The owner is still starting, or already stopping.
            Err(failure) if failure.code == Code::NoKeeper && began.elapsed() < TAKE_OVER_LIMIT => {
                std::thread::sleep(Duration::from_millis(25));
            }
            Err(failure) => return Err(failure.into()),
        }
    }
}
