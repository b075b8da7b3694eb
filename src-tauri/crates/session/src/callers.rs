//! The callers who wait for one session's token, and what each has seen while waiting.

use crate::event::{Ticket, Want};
use crate::promises::Obstacle;
use crate::time::{LONGEST_REQUEST, Millis, TICK};

/// A caller hears of a slow server after this long, which is more than a tick and a refresh's wait
/// for calls together.
const SLOW: Millis = 3 * TICK;

/// The longest that a person's copy waits for a check, which goes on after that.
pub const COPY_PATIENCE: Millis = 700;

/// What must happen before a caller can be answered, the most pressing last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// A refresh, as soon as the open promises allow one.
    Refresh,
    Check,
    RefreshNow,
    SignIn,
}

/// One request for a token.
#[derive(Debug)]
pub(crate) struct Asked {
    pub want: Want,
    /// The end of a program, or the failure of a copy, is reported with it.
    pub ticket: Ticket,
    /// The name of the program that the token is for, if its end will be reported.
    pub program: Option<String>,
    /// The server is asked first whether the token lives, if it answers at once.
    pub checks_first: bool,
}

impl Asked {
    pub fn new(want: Want, ticket: Ticket) -> Self {
        Self {
            want,
            ticket,
            program: None,
            checks_first: false,
        }
    }

    /// A script keeps its token, unlike a call. A copy is a person's.
    pub fn is_script(&self) -> bool {
        matches!(self.want, Want::Token | Want::AtLeast(_))
    }
}

/// What has happened since a caller asked.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Seen {
    /// A request that it waited for failed. It takes what there is instead of waiting again.
    pub failure: bool,
    pub new_token: bool,
    pub sign_in: bool,
    /// No check has vouched for the token yet, and it waits for one up to this time.
    pub awaits_check_until: Option<Millis>,
}

#[derive(Debug)]
pub(crate) struct WaitingCaller<C> {
    pub who: C,
    pub asked: Asked,
    seen: Seen,
    /// When it asked, or when it last waited for others who have the token and not for the server.
    since: Millis,
    /// What it was last told that it waits for, and until when.
    told: Option<(Obstacle, Millis)>,
}

impl<C> WaitingCaller<C> {
    pub fn new(who: C, asked: Asked, now: Millis) -> Self {
        Self {
            who,
            seen: Seen {
                awaits_check_until: asked.checks_first.then_some(now + COPY_PATIENCE),
                ..Seen::default()
            },
            asked,
            since: now,
            told: None,
        }
    }

    pub fn seen(&self) -> Seen {
        self.seen
    }

    /// What to tell it of its wait, if anything. It is told once of each obstacle, and again if the
    /// wait outlasts what was said. `holder` has the token, and `twin` is signing in.
    pub fn news_of_wait(
        &mut self,
        now: Millis,
        holder: Option<(Obstacle, Millis)>,
        twin: Option<&str>,
    ) -> Option<&(Obstacle, Millis)> {
        if holder.is_some() {
            self.since = now;
        }
        let slow = || {
            let obstacle = twin.map_or(Obstacle::Server, |name| Obstacle::Twin(name.into()));
            (now - self.since >= SLOW).then_some((obstacle, now + LONGEST_REQUEST))
        };
        let (obstacle, until) = holder.or_else(slow)?;
        let knows = |(told, end): &(Obstacle, Millis)| *told == obstacle && now < *end;
        if self.told.as_ref().is_some_and(knows) {
            return None;
        }
        Some(self.told.insert((obstacle, until)))
    }
}

/// What the waiting callers ask of the session, taken together.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Demand {
    pub someone_waits: bool,
    /// The most that any of them needs.
    pub need: Option<Need>,
    /// One of them is `roomkey refresh`.
    pub refresh: bool,
    pub copy: bool,
    /// A copy waits for a check, but no longer than this.
    pub check_until: Option<Millis>,
}

#[derive(Debug)]
pub(crate) struct Callers<C> {
    /// Oldest first.
    waiting: Vec<WaitingCaller<C>>,
    demand: Demand,
}

impl<C> Callers<C> {
    pub fn new() -> Self {
        Self {
            waiting: Vec::new(),
            demand: Demand::default(),
        }
    }

    pub fn demand(&self) -> Demand {
        self.demand
    }

    pub fn any(&self, test: impl Fn(&C) -> bool) -> bool {
        self.waiting.iter().any(|caller| test(&caller.who))
    }

    pub fn add(&mut self, caller: WaitingCaller<C>, need: Option<Need>) {
        self.demand.someone_waits = true;
        self.demand.need = self.demand.need.max(need);
        self.demand.refresh |= caller.asked.want == Want::Refresh;
        self.demand.copy |= caller.asked.want == Want::Copy;
        self.waiting.push(caller);
    }

    /// Unlike a [`Need`], this wait shortens nobody else's promise.
    pub fn add_for_check(&mut self, caller: WaitingCaller<C>, until: Millis) {
        self.demand.check_until.get_or_insert(until);
        self.add(caller, None);
    }

    /// Empties the queue. Those who must go on waiting are added again, with what they now need.
    pub fn take_all(&mut self) -> Vec<WaitingCaller<C>> {
        self.demand = Demand::default();
        std::mem::take(&mut self.waiting)
    }

    pub fn drop_those(&mut self, gone: impl Fn(&C) -> bool) {
        self.waiting.retain(|caller| !gone(&caller.who));
    }

    pub fn take_scripts(&mut self) -> Vec<C> {
        let scripts = self.waiting.extract_if(.., |it| it.asked.is_script());
        scripts.map(|caller| caller.who).collect()
    }

    pub fn note_failure(&mut self) {
        for caller in &mut self.waiting {
            caller.seen.failure = true;
        }
    }

    pub fn note_check(&mut self) {
        for caller in &mut self.waiting {
            caller.seen.awaits_check_until = None;
        }
    }

    pub fn note_new_token(&mut self, by_sign_in: bool) {
        for caller in &mut self.waiting {
            caller.seen.new_token = true;
            caller.seen.sign_in |= by_sign_in;
        }
    }
}
