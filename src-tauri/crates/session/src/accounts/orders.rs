//! The user's orders to one profile, which are carried out one at a time.

use std::collections::VecDeque;

use roomkey_protocol::internal::{Failure, Profile};

use super::effects::Effects;
use super::sign_in::SignInOrder;
use crate::event::Ticket;

pub(super) enum QueuedOrder {
    SignIn(Box<SignInOrder>),
    SignOut,
}

enum Ending {
    SignedIn(Box<Result<Profile, Failure>>),
    SignedOut { on_server: bool },
}

#[derive(Default)]
pub(super) struct Orders {
    waiting: VecDeque<(Ticket, QueuedOrder)>,
    /// The sign-out under way, and whether the server is then left with no session of ours.
    signing_out: Option<(Ticket, bool)>,
    /// The orders that are over and have yet to be answered.
    ended: Vec<(Ticket, Ending)>,
}

impl Orders {
    pub fn queue(&mut self, ticket: Ticket, order: QueuedOrder) {
        self.waiting.push_back((ticket, order));
    }

    pub fn take_next(&mut self) -> Option<(Ticket, QueuedOrder)> {
        self.waiting.pop_front()
    }

    pub fn drop_waiting(&mut self) {
        self.waiting.clear();
    }

    pub fn begin_sign_out(&mut self, ticket: Ticket, on_server: bool) {
        self.signing_out = Some((ticket, on_server));
    }

    pub fn note_log_out(&mut self, heard: bool) {
        if let Some((_, on_server)) = &mut self.signing_out {
            *on_server = heard;
        }
    }

    /// Returns whether a sign-out was under way.
    pub fn end_sign_out(&mut self) -> bool {
        let Some((ticket, on_server)) = self.signing_out.take() else {
            return false;
        };
        self.ended.push((ticket, Ending::SignedOut { on_server }));
        true
    }

    pub fn end_sign_in(&mut self, ticket: Ticket, result: Result<Profile, Failure>) {
        self.ended
            .push((ticket, Ending::SignedIn(Box::new(result))));
    }

    pub fn answer<C>(&mut self, id: &str, effects: &mut impl Effects<C>) {
        for (ticket, ending) in self.ended.drain(..) {
            match ending {
                Ending::SignedIn(result) => effects.signed_in(id, ticket, *result),
                Ending::SignedOut { on_server } => effects.signed_out(id, ticket, on_server),
            }
        }
    }
}
