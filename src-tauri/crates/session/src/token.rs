//! What is known of the current token: its age, and what was promised of it.

use roomkey_protocol::UnixMs;
use serde::{Deserialize, Serialize};

use crate::time::{Life, Millis, SECOND};

/// The server's clock on the reply that brought a token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub server_time: UnixMs,
    pub round_trip: Millis,
}

/// Why the token's age needs the server's word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// The wall clock ran ahead: either the machine slept or the time was set.
    Gap,
    /// Only the wall clock spans a restart, and it may have been set either way.
    Restart,
}

/// Whether the token may be handed out without asking the server first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trust {
    Full,
    /// Check first, and hand it out all the same if the server cannot be reached.
    CheckFirst,
    /// A refresh went unanswered and may have killed it. Only the server can clear it.
    None,
}

#[derive(Debug)]
pub(crate) struct Token {
    /// Steady time. When the age is uncertain this is the earliest it can be, so that the token
    /// is never thought to have more life than it has.
    pub issued: Millis,
    /// How much younger it may really be. Promises are kept for this much longer.
    pub slack: Millis,
    pub doubt: Option<Doubt>,
    pub stamp: Option<Stamp>,
    pub trust: Trust,
    /// When the server last vouched for it.
    pub confirmed: Millis,
    /// The age up to which it is promised to scripts.
    pub promised: Millis,
    /// The age up to which it is promised to the last copy.
    pub copied: Millis,
}

impl Token {
    pub fn new(issued: Millis, stamp: Option<Stamp>, now: Millis) -> Self {
        Self {
            issued,
            slack: 0,
            doubt: None,
            stamp,
            trust: Trust::Full,
            confirmed: now,
            promised: 0,
            copied: 0,
        }
    }

    pub fn age(&self, now: Millis) -> Millis {
        now - self.issued
    }

    pub fn promise_end(&self) -> Millis {
        self.promised.max(self.copied)
    }

    /// The age from which a refresh breaks no promise.
    pub fn free_at(&self, life: Life) -> Millis {
        match (self.promise_end(), self.doubt) {
            (0, _) => 0,
            (end, Some(_)) => end + self.slack,
            (end, None) => (end + self.slack).min(life.deadline() + life.whole() / 40),
        }
    }

    /// The age at which it is dead even if the clocks misled us.
    pub fn dead_at(&self, life: Life) -> Millis {
        life.whole() + if self.doubt.is_some() { self.slack } else { 0 }
    }

    pub fn distrust(&mut self, trust: Trust) {
        self.trust = self.trust.max(trust);
    }

    /// Takes a gap between the clocks for a sleep until the server says otherwise.
    pub fn note_gap(&mut self, gap: Millis) {
        if gap > 0 {
            self.issued -= gap;
            self.slack += gap;
            self.doubt.get_or_insert(Doubt::Gap);
            self.distrust(Trust::CheckFirst);
        }
    }

    /// The server accepted it in a check that took `round_trip`.
    pub fn confirm(
        &mut self,
        now: Millis,
        round_trip: Millis,
        server_time: Option<UnixMs>,
        life: Life,
    ) {
        self.trust = Trust::Full;
        self.confirmed = now;
        let Some(doubt) = self.doubt.take() else {
            return;
        };
        let oldest = self.age(now);
        let youngest = oldest - self.slack;

        let mut range = (youngest, oldest);
        if let Some((stamp, server_time)) = self.stamp.zip(server_time) {
            // Both `Date` headers are in whole seconds.
            let between = server_time
                .saturating_sub(stamp.server_time)
                .clamp(0, life.whole());
            let measured = between - SECOND..=between + SECOND + stamp.round_trip + round_trip;
            range = match (measured.contains(&youngest), measured.contains(&oldest)) {
                (true, true) => range,
                (true, false) if doubt == Doubt::Gap => (youngest, youngest),
                (false, true) => (oldest, oldest),
                _ => (*measured.start(), *measured.end()),
            };
        }
        if range.1 - round_trip >= life.whole() {
            // It lives, so it is younger than that. Not knowing by how much, refresh it soon.
            range.1 = match doubt {
                Doubt::Gap if self.stamp.zip(server_time).is_none() => youngest,
                _ => life.deadline(),
            };
        }
        self.issued = now - range.1;
        self.slack = (range.1 - range.0).max(0);
    }
}
