//! Shows that a slow command is alive. A quick one, or one with no terminal, shows nothing.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const QUIET_START: Duration = Duration::from_millis(300);
const FRAME: Duration = Duration::from_millis(100);
/// The fonts of the older Windows console have no Braille.
const FRAMES: &str = if cfg!(windows) {
    r"-\|/ "
} else {
    "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏ "
};

#[derive(Default)]
pub struct Spinner {
    bar: Arc<OnceLock<ProgressBar>>,
    turning: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Spinner {
    pub fn start(doing: &'static str) -> Self {
        Self::showing(move || format!("{doing}…"))
    }

    /// `progress` is asked for the words of each frame.
    pub fn showing(progress: impl Fn() -> String + Send + 'static) -> Self {
        let mut spinner = Self::default();
        if !stderr().is_terminal() {
            return spinner;
        }
        let (stop, stopped) = mpsc::channel();
        let bar = Arc::clone(&spinner.bar);
        let turn = move || {
            let mut wait = QUIET_START;
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let bar = bar.get_or_init(new_bar);
                bar.set_message(progress());
                bar.tick();
                wait = FRAME;
            }
        };
        let thread = std::thread::Builder::new().spawn(turn);
        spinner.turning = thread.ok().map(|thread| (stop, thread));
        spinner
    }

    /// Makes room for a line from another thread. A spinner that is turning goes on below it.
    pub fn clear_line() {
        if stderr().is_terminal() {
            eprint!("\r{:40}\r", "");
        }
    }

    /// Clears the line while `write` uses it.
    pub fn pause(&self, write: impl FnOnce()) {
        match self.bar.get() {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

fn new_bar() -> ProgressBar {
    ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner().tick_chars(FRAMES))
}

impl Drop for Spinner {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.turning.take() {
            drop(stop);
            let _ = thread.join();
        }
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}
