//! Holds a destination until the window's page can hear of it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use roomkey_protocol::internal::Destination;

#[derive(Default)]
pub struct Navigation(Mutex<State>);

#[derive(Default)]
struct State {
    loaded: bool,
    waiting: Option<Destination>,
    openings: u64,
}

impl Navigation {
    /// Starts afresh for a new window, whose page has not loaded yet.
    pub fn reset(&self) {
        let mut state = self.state();
        *state = State {
            openings: state.openings + 1,
            ..State::default()
        };
    }

    /// How many windows there have been, which tells one from the next.
    pub fn openings(&self) -> u64 {
        self.state().openings
    }

    /// Notes that the page listens, and returns where it was sent while it loaded.
    pub fn loaded(&self) -> Option<Destination> {
        let mut state = self.state();
        state.loaded = true;
        state.waiting.take()
    }

    /// Keeps `destination` until the page has loaded, or gives it back if the page listens already.
    pub fn hold(&self, destination: Destination) -> Option<Destination> {
        let mut state = self.state();
        if state.loaded {
            return Some(destination);
        }
        state.waiting = Some(destination);
        None
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
