//! The world, with the failures of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use roomkey_protocol::{Failure, Wait};
use roomkey_session::{Call, Millis, News, View};

use crate::internal::{self, Event, Incident, Lapse, Switches, Tally, Violation};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    pub after: Millis,
    pub result: Result<Millis, Failure>,
}

pub struct World {
    world: internal::World,
    pub now: Millis,
    pub answers: Vec<Answer>,
    pub waits: Vec<Wait>,
    pub news: Vec<News>,
    pub sent: Vec<(Millis, Call)>,
}

impl World {
    pub fn new(switches: Switches, seed: u64) -> Self {
        Self::with_profiles(switches, seed, 1)
    }

    #[rustfmt::skip]
    pub fn with_profiles(switches: Switches, seed: u64, count: usize) -> Self {
        let world = internal::World::with_profiles(switches, seed, count);
        Self { now: world.now, world, answers: vec![], waits: vec![], news: vec![], sent: vec![] }
    }

    delegate::delegate! {
        #[expr({ self.world.now = self.now; { $ } self.collect() })]
        to self.world {
            pub fn pass(&mut self, time: Millis);
            pub fn happen(&mut self, event: Event);
            pub fn befall(&mut self, incident: Incident);
        }
        to self.world {
            pub fn choose(&mut self, profile: usize);
            #[into] pub fn view(&self) -> View;
            pub fn failed_sign_ins(&self) -> u8;
            pub fn newest_token_lives(&self) -> bool;
            pub fn verdict(&self) -> Result<Tally, (Violation, Millis)>;
            pub fn lapse(&self) -> Option<(Lapse, Millis)>;
            pub fn browser_is_signed_in(&self) -> bool;
            pub fn shares_a_token(&self) -> bool;
            pub fn page_refusals(&self) -> u32;
        }
    }

    fn collect(&mut self) {
        self.now = self.world.now;
        self.waits.append(&mut self.world.waits);
        self.sent.append(&mut self.world.sent);
        self.news
            .extend(self.world.news.drain(..).filter_map(News::released));
        for internal::Answer { after, result } in self.world.answers.drain(..) {
            let result = result.map_err(Into::into);
            self.answers.push(Answer { after, result });
        }
    }
}
