//! The log's three files, each with a bound of its own, so that no flood pushes out a change.

use std::collections::HashMap;

use roomkey_protocol::internal::{Failure, Home, LogKind, UnixMs, now};
use roomkey_store::internal::LineFile;
use serde::Deserialize;

use super::line::{Line, Outcome};

const LONGEST_KEPT: UnixMs = 90 * 24 * 3600 * 1000;
const MEGABYTE: u64 = 1024 * 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shelf {
    Changes,
    Refusals,
    Reads,
}

impl Shelf {
    pub const ALL: [Self; 3] = [Self::Changes, Self::Refusals, Self::Reads];

    pub fn of(kind: LogKind) -> Self {
        match kind {
            LogKind::Change | LogKind::Secret | LogKind::Guard => Self::Changes,
            LogKind::Refused | LogKind::Token => Self::Refusals,
            LogKind::Read | LogKind::Unknown => Self::Reads,
        }
    }

    fn name_and_bound(self) -> (&'static str, u64) {
        match self {
            Self::Changes => ("changes", 8 * MEGABYTE),
            Self::Refusals => ("tokens-and-refusals", MEGABYTE),
            Self::Reads => ("reads", MEGABYTE),
        }
    }
}

pub struct Files(pub Home);

impl Files {
    fn file(&self, shelf: Shelf) -> LineFile {
        LineFile::new(&self.0, shelf.name_and_bound().0)
    }

    pub fn add(&mut self, shelf: Shelf, lines: &[String], durable: bool) -> Result<(), Failure> {
        if self.file(shelf).append(lines, durable)? > shelf.name_and_bound().1 {
            self.prune(shelf);
        }
        Ok(())
    }

    /// Drops what is too old. A file over its bound loses its oldest quarter too.
    pub fn prune(&mut self, shelf: Shelf) {
        #[derive(Deserialize)]
        struct Dated {
            at: UnixMs,
        }
        let (file, bound) = (self.file(shelf), shelf.name_and_bound().1);
        let pruned = file.read().and_then(|mut lines| {
            let size = |line: &String| line.len() as u64 + 1;
            let (count, mut whole) = (lines.len(), lines.iter().map(size).sum::<u64>());
            let most = if whole > bound { bound * 3 / 4 } else { bound };
            lines.retain(|line| {
                let is_young = |it: Dated| it.at > now() - LONGEST_KEPT;
                let stays = whole <= most && serde_json::from_str(line).is_ok_and(is_young);
                whole -= size(line);
                stays
            });
            match lines.len() < count {
                true => file.replace(&lines),
                false => Ok(()),
            }
        });
        if let Err(failure) = pruned {
            tracing::warn!("{failure}");
        }
    }

    /// Oldest first. A line that was cut short is passed over: its call was not sent.
    pub fn read(&self) -> Result<Vec<Line>, Failure> {
        let (mut lines, mut outcomes) = (Vec::<Line>::new(), HashMap::new());
        for shelf in Shelf::ALL {
            for text in self.file(shelf).read()? {
                match serde_json::from_str(&text) {
                    Ok(outcome @ Outcome { of, .. }) => drop(outcomes.insert(of, outcome)),
                    Err(_) => lines.extend(serde_json::from_str(&text).ok()),
                }
            }
        }
        for line in &mut lines {
            if let Some(outcome) = line.number.and_then(|it| outcomes.get(&it)) {
                (line.status, line.remark) = (Some(outcome.status), outcome.stopped);
                line.kind = outcome.stopped.map_or(line.kind, |_| LogKind::Refused);
            }
        }
        lines.retain(|line| line.at > now() - LONGEST_KEPT);
        lines.sort_by_key(|line| line.at);
        Ok(lines)
    }
}
