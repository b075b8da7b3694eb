//! What is known of the current token: its age, and what was promised of it.

use roomkey_protocol::UnixMs;

use crate::promises::Promises;
use crate::time::{Life, Millis, SECOND};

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
    /// A request of ours may have ended it. Only the server can clear it.
    Withheld,
    /// A refresh may still take effect, even after a check. Only another refresh settles it.
    MaybeReplaced,
}

/// The one request that a token's life allows in spite of a `Retry-After`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LastTry {
    Unplanned,
    AtAge(Millis),
    Spent,
}

#[derive(Debug)]
pub(crate) struct Token {
    /// Steady time. When the age is uncertain this is the earliest it can be, so that the token
    /// is never thought to have more life than it has.
    pub issued: Millis,
    /// How much younger it may really be. Promises are kept for this much longer.
    pub slack: Millis,
    pub doubt: Option<Doubt>,
    /// The server's clock on the reply that brought it.
    pub stamp: Option<UnixMs>,
    pub trust: Trust,
    /// When the server last vouched for it.
    pub confirmed: Millis,
    pub promises: Promises,
    pub last_try: LastTry,
    /// A twin has signed in since the server last vouched for it.
    pub twin_signed_in: bool,
    /// The server refused it while a refresh that may bring its successor was still unanswered.
    pub refused: bool,
}

impl Token {
    pub fn new(issued: Millis, stamp: Option<UnixMs>, now: Millis) -> Self {
        Self {
            issued,
            slack: 0,
            doubt: None,
            stamp,
            trust: Trust::Full,
            confirmed: now,
            promises: Promises::default(),
            last_try: LastTry::Unplanned,
            twin_signed_in: false,
            refused: false,
        }
    }

    pub fn age(&self, now: Millis) -> Millis {
        now - self.issued
    }

    /// The age from which a refresh breaks no promise.
    pub fn free_at(&self, life: Life) -> Millis {
        match (self.promises.end(), self.doubt) {
            (0, _) => 0,
            (end, Some(_)) => end + self.slack,
            (end, None) => (end + self.slack).min(life.last_refresh()),
        }
    }

    /// The age at which it is dead even if the clocks misled us.
    pub fn dead_at(&self, life: Life) -> Millis {
        life.whole() + if self.doubt.is_some() { self.slack } else { 0 }
    }

    pub fn distrust(&mut self, trust: Trust) {
        self.trust = self.trust.max(trust);
    }

    pub fn note_twin_sign_in(&mut self) {
        self.distrust(Trust::Withheld);
        self.twin_signed_in = true;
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

    /// The least and the most that its age was when the server's clock read `server_time`.
    fn age_by_server(&self, server_time: Option<UnixMs>, life: Life) -> Option<(Millis, Millis)> {
        let between = server_time?
            .saturating_sub(self.stamp?)
            .clamp(0, life.whole());
        // Both `Date` headers are in whole seconds, and the first came a moment after `iat`.
        Some((between - SECOND, between + 2 * SECOND))
    }

    /// A reply that may be old news settles no doubt. It can still show that the token was older
    /// than we thought at `sent`, because the clock was set back while no keeper ran.
    pub fn learn_least_age(&mut self, sent: Millis, server_time: Option<UnixMs>, life: Life) {
        let thought = self.age(sent);
        if let Some((least, most)) = self.age_by_server(server_time, life)
            && least > thought
            && self.doubt == Some(Doubt::Restart)
        {
            self.issued -= most - thought;
            self.slack += most - thought;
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
        self.twin_signed_in = false;
        self.confirmed = now;
        let Some(doubt) = self.doubt.take() else {
            return;
        };
        let oldest = self.age(now);
        let youngest = oldest - self.slack;

        let range = match self.age_by_server(server_time, life) {
            Some((least, most)) => {
                let most = most + round_trip;
                let agree = youngest <= most && least <= oldest;
                if agree {
                    (youngest.max(least), oldest.min(most))
                } else {
                    (least, most)
                }
            }
            None if oldest >= life.whole() && doubt == Doubt::Gap => (youngest, youngest),
            None => (youngest, oldest),
        };
        // It lives, so it is younger than its lifetime. Not knowing by how much, refresh it soon.
        let range = if range.1 >= life.whole() {
            (range.0, life.deadline())
        } else {
            range
        };
        self.issued = now - range.1;
        self.slack = (range.1 - range.0).max(0);
    }
}
