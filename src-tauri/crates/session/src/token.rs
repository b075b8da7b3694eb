//! What is known of the current token: its age, and what was promised of it.

use roomkey_protocol::internal::{Code, Failure, UnixMs};

use crate::event::Grant;
use crate::flights::Flight;
use crate::promises::Promises;
use crate::time::{Life, Millis, SECOND};

/// Why the token's age needs the server's word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Doubt {
    /// The wall clock ran ahead: either the machine slept or the time was set.
    Gap,
    /// Only the wall clock spans a restart, and it may have been set either way.
    Restart,
}

/// Whether the token may be handed out without asking the server first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trust {
    Full,
    /// It is checked first, but handed out all the same if the server cannot be reached.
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
    /// When it was issued, on the steady clock. If that is uncertain this is the earliest it can
    /// be, so that the token is never thought to have more life than it has.
    issued: Millis,
    /// How much younger it may really be. Promises are kept for this much longer.
    slack: Millis,
    doubt: Option<Doubt>,
    /// The server's clock on the reply that brought it.
    stamp: Option<UnixMs>,
    trust: Trust,
    /// When the server last vouched for it.
    confirmed: Millis,
    promises: Promises,
    last_try: LastTry,
    /// A twin has signed in since the server last vouched for it.
    twin_signed_in: bool,
    /// The server refused it while a refresh that may bring its successor was still unanswered.
    refused: bool,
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

    /// The token that the reply to this request brought.
    pub fn granted(flight: &Flight, grant: &Grant, now: Millis) -> Self {
        let issued = (flight.sent + grant.waited).min(now);
        let mut token = Self::new(issued, grant.server_time, now);
        token.note_gap(flight.gap);
        if flight.twin_signed_in {
            token.note_twin_sign_in();
        }
        token
    }

    /// A token from before a restart, which may be of any age until the server has been asked.
    pub fn recalled(issued: Millis, stamp: Option<UnixMs>, now: Millis, life: Life) -> Self {
        Self {
            slack: now - issued,
            doubt: Some(Doubt::Restart),
            trust: Trust::CheckFirst,
            ..Self::new(issued, stamp, now - life.shortest_pause())
        }
    }

    pub fn issued(&self) -> Millis {
        self.issued
    }

    pub fn stamp(&self) -> Option<UnixMs> {
        self.stamp
    }

    pub fn trust(&self) -> Trust {
        self.trust
    }

    pub fn confirmed(&self) -> Millis {
        self.confirmed
    }

    pub fn promises(&self) -> &Promises {
        &self.promises
    }

    pub fn promises_mut(&mut self) -> &mut Promises {
        &mut self.promises
    }

    pub fn last_try(&self) -> LastTry {
        self.last_try
    }

    pub fn twin_signed_in(&self) -> bool {
        self.twin_signed_in
    }

    pub fn is_refused(&self) -> bool {
        self.refused
    }

    pub fn age_is_in_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    pub fn is_dead(&self, now: Millis, life: Life) -> bool {
        self.refused || self.age(now) >= self.dead_at(life)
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

    /// The longest pause of a back-off. It shrinks as the token runs out, to leave several tries.
    pub fn longest_pause(&self, now: Millis, life: Life) -> Millis {
        match life.certain() - self.age(now) {
            left @ 1.. => (life.longest_pause(true)).min(life.shortest_pause().max(left / 4)),
            _ => life.longest_pause(true),
        }
    }

    /// Picks the age for the one request that goes out in spite of a `Retry-After`.
    pub fn plan_last_try(&mut self, now: Millis, life: Life) {
        let age = self.age(now);
        let left = life.certain() - age;
        if left > 0 && self.last_try == LastTry::Unplanned {
            let in_time = Some(life.longest()).filter(|at| *at > age);
            self.last_try = LastTry::AtAge(in_time.unwrap_or(age + left / 2));
        }
    }

    pub fn spend_last_try(&mut self) {
        self.last_try = LastTry::Spent;
    }

    pub fn note_refusal(&mut self) {
        self.refused = true;
    }

    /// The refresh may have ended the token, and so no promise of it is worth waiting for.
    pub fn note_unanswered_refresh(&mut self, failure: &Failure) {
        self.distrust(match failure.code {
            // A reply that came and could not be read shows that the server is done with it.
            Code::ReplyTooLarge | Code::NotControlRoom => Trust::Withheld,
            _ => Trust::MaybeReplaced,
        });
        self.promises = Promises::default();
    }

    /// A check that was only a precaution is not waited for during an outage.
    pub fn note_server_out_of_reach(&mut self) {
        if self.trust == Trust::CheckFirst {
            self.trust = Trust::Full;
        }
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

    /// A reply that may be out of date settles no doubt. It can still show that the token was
    /// older than we thought at `sent`, because the clock was set back while no keeper ran.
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
                // A record from the future shows that the clock was set back, so it bounds nothing.
                let was_set_back = doubt == Doubt::Restart && self.slack == 0;
                let agree = youngest <= most && least <= oldest && !was_set_back;
                if agree {
                    (youngest.max(least), oldest.min(most))
                } else if doubt == Doubt::Gap {
                    // It is older than it was thought when it was promised, and that promise stands.
                    (least.min(oldest), most)
                } else {
                    (least, most)
                }
            }
            None if oldest >= life.whole() && doubt == Doubt::Gap => (youngest, youngest),
            None => (youngest, oldest),
        };
        // It lives, so it is younger than its lifetime. We cannot tell by how much, so it is taken
        // to be at its deadline and is refreshed soon.
        let range = if range.1 >= life.whole() {
            (range.0, life.deadline())
        } else {
            range
        };
        self.issued = now - range.1;
        self.slack = (range.1 - range.0).max(0);
    }
}
