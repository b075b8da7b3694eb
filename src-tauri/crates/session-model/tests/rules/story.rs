//! A world that is already signed in, for scripted tests.

use std::ops::{Deref, DerefMut};

use roomkey_protocol::internal::{Code, Reason, State};
use roomkey_session::internal::{Call, Millis, News, Want};
use roomkey_session_model::internal::{Answer, Event, HOUR, Incident, SECOND, Switches, World};

pub const NIGHT: Event = Event::Sleep(9 * HOUR);
pub const RESTART: Event = Event::Restart {
    down: SECOND,
    set_clock: 0,
};

pub struct Story {
    world: World,
    began: Millis,
}

impl Story {
    pub fn new() -> Self {
        Self::with(|_| {})
    }

    /// The story begins one second into the first token's life.
    pub fn with(set: impl FnOnce(&mut Switches)) -> Self {
        Self::with_profiles(1, set)
    }

    /// Only the first profile is signed in.
    pub fn with_profiles(count: usize, set: impl FnOnce(&mut Switches)) -> Self {
        Self::with_spellings(&vec!["dev"; count], set)
    }

    /// There is a profile for each spelling of the user's name, and only the first is signed in.
    pub fn with_spellings(spellings: &[&str], set: impl FnOnce(&mut Switches)) -> Self {
        let mut switches = Switches::default();
        set(&mut switches);
        let mut world = World::with_spellings(switches, 7, spellings);
        let began = world.now;
        world.happen(Event::SignIn);
        world.pass(SECOND);
        world.sent.clear();
        Self { world, began }
    }

    /// Lets time pass until this long after the first sign-in.
    pub fn until(&mut self, time: Millis) {
        let left = self.began + time - self.now;
        self.pass(left);
    }

    pub fn user_does(&mut self, incident: Incident) {
        self.befall(incident);
        self.pass(SECOND);
    }

    pub fn signs_in_to(&mut self, profile: usize) {
        self.choose(profile);
        self.happen(Event::SignIn);
        self.pass(3 * SECOND);
    }

    pub fn ask(&mut self, want: Want) -> Answer {
        self.answers.clear();
        self.happen(Event::Ask(want));
        while self.answers.is_empty() {
            self.pass(10);
            self.verdict().unwrap();
        }
        self.answers.remove(0)
    }

    /// How long the token is promised for.
    pub fn promise(&mut self, want: Want) -> Millis {
        self.ask(want).result.unwrap()
    }

    pub fn refusal(&mut self, want: Want) -> Code {
        self.ask(want).result.unwrap_err().code
    }

    pub fn state(&self) -> (State, Option<Reason>) {
        (self.view().state, self.view().reason)
    }

    /// When each refresh was sent, from the first sign-in.
    pub fn refreshes(&self) -> Vec<Millis> {
        self.times_of(|call| matches!(call, Call::Refresh { .. }))
    }

    pub fn auto_sign_ins(&self) -> Vec<Millis> {
        self.times_of(|call| call == Call::AutoSignIn)
    }

    pub fn times_of(&self, wanted: impl Fn(Call) -> bool) -> Vec<Millis> {
        self.sent
            .iter()
            .filter(|(_, call)| wanted(*call))
            .map(|(at, _)| at - self.began)
            .collect()
    }

    pub fn told(&self) -> Vec<String> {
        let name = |news: &News| match news {
            News::Failing(_) => "Failing".to_owned(),
            News::Lost(reason, _) => format!("{reason:?}"),
            other => format!("{other:?}"),
        };
        self.news.iter().map(name).collect()
    }
}

impl Drop for Story {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.world.verdict().unwrap();
            assert_eq!(self.world.lapse(), None);
        }
    }
}

impl Deref for Story {
    type Target = World;

    fn deref(&self) -> &World {
        &self.world
    }
}

impl DerefMut for Story {
    fn deref_mut(&mut self) -> &mut World {
        &mut self.world
    }
}
