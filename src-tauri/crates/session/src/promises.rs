//! To whom the current token is promised, and up to which age.

use roomkey_protocol::internal::words::printable;

use crate::event::{Ticket, Want};
use crate::time::Millis;

/// A program that `roomkey exec` runs.
#[derive(Debug)]
struct Program {
    ticket: Ticket,
    name: String,
}

#[derive(Debug, Default)]
pub(crate) struct Promises {
    /// The copies that are not known to have failed, oldest first. The clipboard holds the last,
    /// so only its promise counts. One from before a restart has no ticket.
    copies: Vec<(Option<Ticket>, Millis)>,
    /// A newer copy waits for a refresh, which the last copy's promise does not hold up.
    copy_gives_way: bool,
    scripts: Millis,
    running: Vec<(Program, Millis)>,
    /// The longest promise to a program that has ended. It is kept unless someone would have to
    /// wait for it.
    ended: Millis,
}

/// Who holds a caller up.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Script,
    Program(String),
    Copy,
    Call,
    Server,
    Twin(String),
}

impl Promises {
    /// After a restart nobody will report a program's end, so its promise is like a script's.
    pub fn recalled(scripts: Millis, copy: Millis) -> Self {
        Self {
            copies: vec![(None, copy)],
            scripts,
            ..Self::default()
        }
    }

    pub fn add_script(&mut self, age: Millis) {
        self.scripts = self.scripts.max(age);
    }

    pub fn add_program(&mut self, ticket: Ticket, name: String, age: Millis) {
        self.running.push((Program { ticket, name }, age));
    }

    pub fn add_copy(&mut self, ticket: Ticket, age: Millis) {
        self.copies.push((Some(ticket), age));
        self.copy_gives_way = false;
    }

    /// The copy did not reach the clipboard. If it was the last, the one before it counts again.
    pub fn withdraw_copy(&mut self, ticket: Ticket) {
        self.copies.retain(|(copy, _)| *copy != Some(ticket));
    }

    /// Sets aside the promises that nobody relies on once this caller has a new token.
    pub fn make_way_for(&mut self, want: Want) {
        match want {
            Want::Copy => self.copy_gives_way = true,
            Want::AtLeast(_) => self.ended = 0,
            _ => {}
        }
    }

    /// No newer copy waits any more, so the last one's promise holds again.
    pub fn restore_copy(&mut self) {
        self.copy_gives_way = false;
    }

    pub fn note_ended(&mut self, ticket: Ticket) {
        let is_it = |(program, _): &(Program, Millis)| program.ticket == ticket;
        if let Some(index) = self.running.iter().position(is_it) {
            self.ended = self.ended.max(self.running.swap_remove(index).1);
        }
    }

    /// The ticket of the last copy, and the age up to which the token is promised to it.
    pub fn last_copy(&self) -> (Option<Ticket>, Millis) {
        self.copies.last().copied().unwrap_or_default()
    }

    fn end_of_copy(&self) -> Millis {
        match self.copy_gives_way {
            true => 0,
            false => self.last_copy().1,
        }
    }

    pub fn end(&self) -> Millis {
        self.end_without_copy().max(self.end_of_copy())
    }

    pub fn end_without_copy(&self) -> Millis {
        let running = self.running.iter().map(|(_, age)| *age);
        running.fold(self.scripts.max(self.ended), Millis::max)
    }

    pub fn longest_holder(&self) -> Obstacle {
        let end = self.end();
        match self.running.iter().find(|(_, age)| *age == end) {
            Some((program, _)) => Obstacle::Program(program.name.clone()),
            None if self.end_of_copy() == end => Obstacle::Copy,
            None => Obstacle::Script,
        }
    }
}

impl Obstacle {
    /// Whether a refresh at the user's word would end the wait.
    pub fn yields_to_refresh(&self) -> bool {
        !matches!(self, Self::Server | Self::Twin(_))
    }

    pub fn sentence(&self) -> String {
        match self {
            Self::Script => "The current token is promised to a script that asked for it.".into(),
            Self::Program(name) => format!(
                "The current token is promised to {}, which is still running.",
                printable(name)
            ),
            Self::Copy => "The current token was copied, and is promised to that copy.".into(),
            Self::Call => {
                "A long call through the gateway or `roomkey api` is using the current token."
                    .into()
            }
            Self::Server => "Control Room is slow to answer.".into(),
            Self::Twin(name) => format!("The profile \"{name}\" is signing in as the same user."),
        }
    }
}
