//! To whom the current token is promised, and up to which age.

use roomkey_protocol::words::printable;

use crate::Ticket;
use crate::time::Millis;

/// A program that `roomkey exec` runs.
#[derive(Debug)]
pub(crate) struct Program {
    pub ticket: Ticket,
    pub name: String,
}

#[derive(Debug, Default)]
pub(crate) struct Promises {
    /// To the last copy.
    pub copy: Millis,
    /// To the one before it, which is still on the clipboard if the last did not get there.
    earlier_copy: Millis,
    scripts: Millis,
    running: Vec<(Program, Millis)>,
    /// To programs that have ended. It is kept unless someone would have to wait for it.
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
            copy,
            scripts,
            ..Self::default()
        }
    }

    pub fn add(&mut self, program: Option<Program>, age: Millis) {
        match program {
            Some(program) => self.running.push((program, age)),
            None => self.scripts = self.scripts.max(age),
        }
    }

    pub fn add_copy(&mut self, age: Millis) {
        self.earlier_copy = std::mem::replace(&mut self.copy, age);
    }

    pub fn withdraw_copy(&mut self) {
        self.copy = self.copy.min(self.earlier_copy);
    }

    pub fn note_ended(&mut self, ticket: Ticket) {
        let is_it = |(program, _): &(Program, Millis)| program.ticket == ticket;
        if let Some(index) = self.running.iter().position(is_it) {
            self.ended = self.ended.max(self.running.swap_remove(index).1);
        }
    }

    pub fn drop_ended(&mut self) {
        self.ended = 0;
    }

    pub fn end(&self) -> Millis {
        self.end_without_copy().max(self.copy)
    }

    pub fn end_without_copy(&self) -> Millis {
        let running = self.running.iter().map(|(_, age)| *age);
        running.fold(self.scripts.max(self.ended), Millis::max)
    }

    pub fn longest_holder(&self) -> Obstacle {
        let end = self.end();
        match self.running.iter().find(|(_, age)| *age == end) {
            Some((program, _)) => Obstacle::Program(program.name.clone()),
            None if self.copy == end => Obstacle::Copy,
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
