//! A profile's recent activity: bounded, and in our own words only.

use std::collections::VecDeque;

use roomkey_protocol::internal::{Activity, Level, UnixMs, now};
use roomkey_store::internal::StateFiles;
use serde::{Deserialize, Serialize};

const KIND: &str = "activity";
const LINES_KEPT: usize = 100;

/// Newest first.
#[derive(Default, Serialize, Deserialize)]
pub struct ActivityLog {
    lines: VecDeque<Activity>,
}

impl ActivityLog {
    pub fn load(files: &StateFiles, id: &str) -> Self {
        files.read(id, KIND).ok().flatten().unwrap_or_default()
    }

    pub fn add(&mut self, files: &StateFiles, id: &str, level: Level, text: String) {
        tracing::info!(profile = id, "{text}");
        self.lines.push_front(Activity {
            at: now(),
            level,
            text,
        });
        self.lines.truncate(LINES_KEPT);
        if let Err(failure) = files.write(id, KIND, self, false) {
            tracing::warn!(%failure, "could not save the activity");
        }
    }

    pub fn lines(&self) -> Vec<Activity> {
        self.lines.iter().cloned().collect()
    }

    pub fn newest(&self) -> Option<UnixMs> {
        self.lines.front().map(|line| line.at)
    }
}
