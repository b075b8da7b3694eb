//! The requests of one session that have not been answered yet.

use crate::event::{Call, Ticket};
use crate::time::Millis;

#[derive(Debug)]
pub(crate) struct Flight {
    pub call: Call,
    /// Set when the request has been handed over to be sent.
    pub ticket: Option<Ticket>,
    pub sent: Millis,
    /// The time that the wall clock gained while the request was under way.
    pub gap: Millis,
    /// The machine slept or the clock was set meanwhile, so the reply may be out of date.
    pub interrupted: bool,
    /// A twin signed in meanwhile, which may have ended the session that the reply vouches for.
    pub twin_signed_in: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Flights {
    /// The one request that the session waits for.
    current: Option<Flight>,
    /// Refreshes of the current token that nobody waits for any more, but that may yet answer.
    overdue: Vec<Flight>,
}

impl Flights {
    pub fn call(&self) -> Option<Call> {
        self.current.as_ref().map(|flight| flight.call)
    }

    /// The current call, if it has not been handed over to be sent.
    pub fn unsent_call(&self) -> Option<Call> {
        let unsent = self.current.as_ref().filter(|it| it.ticket.is_none());
        unsent.map(|flight| flight.call)
    }

    pub fn is_current(&self, ticket: Ticket) -> bool {
        (self.current.as_ref()).is_some_and(|flight| flight.ticket == Some(ticket))
    }

    pub fn is_overdue(&self, ticket: Ticket) -> bool {
        self.overdue.iter().any(|it| it.ticket == Some(ticket))
    }

    pub fn has_overdue(&self) -> bool {
        !self.overdue.is_empty()
    }

    /// Whether no reply can come any more.
    pub fn is_empty(&self) -> bool {
        self.current.is_none() && self.overdue.is_empty()
    }

    pub fn begin(&mut self, call: Call, now: Millis) {
        self.current = Some(Flight {
            call,
            ticket: None,
            sent: now,
            gap: 0,
            interrupted: false,
            twin_signed_in: false,
        });
    }

    pub fn note_handed_over(&mut self, ticket: Ticket) {
        if let Some(flight) = &mut self.current {
            flight.ticket = Some(ticket);
        }
    }

    /// The current request had to wait for its turn, and goes out only now.
    pub fn note_sent_now(&mut self, now: Millis) {
        if let Some(flight) = &mut self.current {
            (flight.sent, flight.gap, flight.twin_signed_in) = (now, 0, false);
        }
    }

    pub fn note_wake(&mut self, gap: Millis) {
        for flight in self.current.iter_mut().chain(&mut self.overdue) {
            flight.gap += gap;
            flight.interrupted = true;
        }
    }

    pub fn note_twin_sign_in(&mut self) {
        for flight in self.current.iter_mut().chain(&mut self.overdue) {
            flight.twin_signed_in = true;
        }
    }

    /// Another profile has signed in to this server, and the current request may turn out to be a
    /// sign-in as the same user.
    pub fn note_sign_in_to_server(&mut self) {
        if let Some(flight) = &mut self.current {
            flight.twin_signed_in = true;
        }
    }

    pub fn take_current(&mut self) -> Option<Flight> {
        self.current.take()
    }

    pub fn keep_listening(&mut self, overdue: Flight) {
        self.overdue.push(overdue);
    }

    pub fn take_overdue(&mut self, ticket: Ticket) -> Option<Flight> {
        let index = (self.overdue.iter()).position(|it| it.ticket == Some(ticket))?;
        Some(self.overdue.remove(index))
    }

    pub fn forget_overdue(&mut self) {
        self.overdue.clear();
    }
}
