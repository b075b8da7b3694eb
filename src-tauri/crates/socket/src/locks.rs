//! File locks, which the OS frees when their holder ends, however it ends.

use std::fs::{File, OpenOptions, TryLockError};
use std::io;
use std::time::{Duration, Instant};

use roomkey_protocol::internal::{Code, Failure, Home};

use crate::os;

/// Longer than a command waits for the tray app and then for the agent.
const LONGEST_TURN: Duration = Duration::from_secs(90);

/// The right to be this user's one keeper.
pub struct Ownership {
    _lock: Lock,
}

impl Ownership {
    /// None if another process holds it.
    #[doc(hidden)]
    pub fn try_take(home: &Home) -> Result<Option<Self>, Failure> {
        let lock = Lock::take(home, "keeper.lock")?;
        Ok(lock.map(|_lock| Self { _lock }))
    }
}

/// Held while a keeper is started or replaced, so that racing commands start only one.
pub struct StartTurn {
    _lock: Lock,
}

impl StartTurn {
    #[doc(hidden)]
    pub fn wait_for(home: &Home) -> Result<Self, Failure> {
        let began = Instant::now();
        while began.elapsed() < LONGEST_TURN {
            if let Some(_lock) = Lock::take(home, "start.lock")? {
                return Ok(Self { _lock });
            }
            std::thread::sleep(Duration::from_millis(15));
        }
        Err(Failure::new(
            Code::NoKeeper,
            "Another command began to start Roomkey and has not finished.",
            "End that command and try again.",
        ))
    }
}

struct Lock(File);

impl Lock {
    fn take(home: &Home, name: &str) -> Result<Option<Self>, Failure> {
        let folder = home.run_folder();
        let attempt = || -> io::Result<_> {
            os::prepare_folder(&folder)?;
            let mut options = OpenOptions::new();
            options.create(true).write(true).truncate(false);
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            let file = options.open(folder.join(name))?;
            match file.try_lock() {
                Ok(()) => Ok(Some(Self(file))),
                Err(TryLockError::WouldBlock) => Ok(None),
                Err(TryLockError::Error(error)) => Err(error),
            }
        };
        attempt().map_err(|error| {
            Failure::new(
                Code::Storage,
                format!("Roomkey cannot use {}: {error}.", folder.display()),
                "Make that folder yours and writable, or set ROOMKEY_HOME to one that is.",
            )
        })
    }
}

impl Drop for Lock {
    /// Closing is not enough: a child between fork and exec shares the lock, and Windows frees
    /// the locks of a closed file in its own time.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}
