//! The two clocks, and the figures that follow from a token's lifetime. All in milliseconds.

use roomkey_protocol::internal::UnixMs;
use serde::{Deserialize, Serialize};

pub type Millis = i64;

pub(crate) const SECOND: Millis = 1_000;
pub(crate) const MINUTE: Millis = 60 * SECOND;
pub(crate) const HOUR: Millis = 60 * MINUTE;

/// The longest the rules go without looking at the clocks.
pub(crate) const TICK: Millis = 5 * SECOND;

/// How long a request may still take effect: the vendor has load balancers wait this long.
pub(crate) const LONGEST_REQUEST: Millis = 120 * SECOND;

/// One reading of both clocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Now {
    /// Never set, never runs backwards, and may stand still while the machine sleeps.
    pub steady: Millis,
    pub wall: UnixMs,
}

/// Notices when the two clocks part, which means a sleep or that someone set the time.
#[derive(Debug)]
pub(crate) struct Clock {
    now: Millis,
    /// The wall clock less the steady one. It changes only by more than `DRIFT` at a time, so that
    /// the times shown to the user do not flicker.
    offset: Millis,
    wall_now: UnixMs,
    was_set_back: bool,
}

/// What happened since the last reading.
pub(crate) struct Lapse {
    /// Time that the wall clock counted and the steady one did not.
    pub gap: Millis,
    pub woke: bool,
}

impl Clock {
    const DRIFT: Millis = 100;

    pub fn new(now: Now) -> Self {
        Self {
            now: now.steady,
            offset: now.wall - now.steady,
            wall_now: now.wall,
            was_set_back: false,
        }
    }

    /// The steady time of the last reading.
    pub fn now(&self) -> Millis {
        self.now
    }

    pub fn advance(&mut self, now: Now) -> Lapse {
        let silent = now.steady - self.now;
        self.now = self.now.max(now.steady);
        self.wall_now = now.wall;
        let mut shift = now.wall - now.steady - self.offset;
        if shift.abs() <= Self::DRIFT {
            shift = 0;
        }
        self.offset += shift;
        self.was_set_back |= shift < 0;
        Lapse {
            gap: shift.max(0),
            woke: shift != 0 || silent > 3 * TICK,
        }
    }

    /// Whether the wall clock has been set back at any time since the first reading.
    pub fn was_set_back(&self) -> bool {
        self.was_set_back
    }

    pub fn wall(&self, steady: Millis) -> UnixMs {
        steady + self.offset
    }

    /// Unlike [`Clock::wall`], this allows for no drift, because a promise must be exact.
    pub fn exact_wall(&self, steady: Millis) -> UnixMs {
        self.wall_now + steady - self.now
    }

    /// The steady time of a stored past moment; one in the future means the clock was set back.
    pub fn recall(&self, wall: UnixMs) -> Millis {
        wall.saturating_sub(self.offset).min(self.now)
    }
}

/// A token's lifetime, L. Each method that names a moment gives it as an age of the token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Millis")]
pub struct Life(Millis);

impl Default for Life {
    fn default() -> Self {
        Self(20 * MINUTE)
    }
}

impl From<Millis> for Life {
    /// The bounds keep a nonsense claim from causing a flood of refreshes or an overflow.
    fn from(millis: Millis) -> Self {
        Self(millis.clamp(2 * SECOND, 365 * 24 * HOUR))
    }
}

impl Life {
    pub fn whole(self) -> Millis {
        self.0
    }

    pub fn due(self) -> Millis {
        self.0 / 2
    }

    /// `iat` is rounded down to a second, so a token can die that much before L is over.
    pub(crate) fn certain(self) -> Millis {
        self.0 - SECOND.min(self.0 / 4)
    }

    /// 0.9 L, or earlier where L is so short that the rounding of `iat` would eat the rest.
    pub fn deadline(self) -> Millis {
        (self.0 * 9 / 10).min(self.certain() - (self.0 - self.certain()) / 2)
    }

    /// The latest age for a refresh when the token's age is known only roughly. It lies past the
    /// deadline by the time that a check can take and the rounding of two `Date` headers.
    pub(crate) fn last_refresh(self) -> Millis {
        let spare = (self.certain() - self.deadline()) * 3 / 4;
        self.deadline() + spare.min(self.patience() + 3 * SECOND)
    }

    /// 0.75 L. Only a copy or a caller who names a time is promised more, so that a script which
    /// asks often cannot use up the time that an outage needs.
    pub(crate) fn usual_limit(self) -> Millis {
        (self.0 * 3 / 4).min(self.deadline())
    }

    /// Callers this close to a refresh wait for the new token.
    pub fn guard(self) -> Millis {
        (2 * SECOND).min(self.0 / 20)
    }

    /// The longest promise that may be asked for.
    pub fn longest(self) -> Millis {
        self.deadline() - self.guard()
    }

    /// The limit on a check. One that hangs must leave time for the next request.
    pub fn patience(self) -> Millis {
        (self.0 / 20).clamp(2 * SECOND, 30 * SECOND)
    }

    /// The first pause of a back-off, and the least between two tries that callers ask for.
    pub(crate) fn shortest_pause(self) -> Millis {
        SECOND.min(self.0 / 40)
    }

    /// How long the network is given after a wake before the user hears of a failure.
    pub(crate) fn grace_after_wake(self) -> Millis {
        (30 * SECOND).min(self.0 / 4)
    }

    pub(crate) fn longest_pause(self, token_lives: bool) -> Millis {
        MINUTE.min(self.0 / if token_lives { 20 } else { 4 })
    }
}
