//! Tells whether a file has changed, without reading it.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

/// A file server that is down keeps a `stat` waiting for up to a minute.
const PATIENCE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
}

impl Stamp {
    pub fn is_empty(self) -> bool {
        self.length == 0
    }

    pub fn of(path: &Path) -> Option<Self> {
        let metadata = std::fs::metadata(path).ok()?;
        Some(Self {
            modified: metadata.modified().ok(),
            length: metadata.len(),
        })
    }
}

/// Gets a file's stamp without blocking for long. A thread that is still waiting for its `stat`
/// holds a clone of the `Arc`, so that no second thread is started.
#[derive(Default)]
pub(super) struct Watch(Arc<()>);

impl Watch {
    /// None if there is no answer yet. Only on Windows can the file be on a server while the rest of
    /// the user's files are not, so only there is it worth a thread.
    pub fn stamp(&self, path: &Path) -> Option<Option<Stamp>> {
        if !cfg!(windows) {
            return Some(Stamp::of(path));
        }
        if Arc::strong_count(&self.0) > 1 {
            return None;
        }
        let (path, waiting) = (path.to_owned(), self.0.clone());
        let (sender, answer) = std::sync::mpsc::channel();
        let look = move || {
            let stamp = Stamp::of(&path);
            drop(waiting);
            let _ = sender.send(stamp);
        };
        std::thread::Builder::new().spawn(look).ok()?;
        answer.recv_timeout(PATIENCE).ok()
    }
}
