//! What the users of one token were told, and so may rely on.

use roomkey_session::internal::{Millis, Ticket, Want};

use crate::callers::{Asker, Way};

#[derive(Clone, Copy, PartialEq)]
enum Force {
    Binding,
    /// A refresh is under way. The promise binds again if that turns out to have done nothing.
    Suspended,
    /// The user has asked for what ends it. Roomkey may keep it, and need not.
    Waived,
    /// A copy is on its way to the clipboard, and will fail. Nobody has been told of it.
    Untold,
}

struct Promise {
    want: Want,
    ticket: Ticket,
    is_program: bool,
    until: Millis,
    force: Force,
}

#[derive(Default)]
pub struct Promises {
    open: Vec<Promise>,
    /// The furthest promise that may rightly reach past the usual limit.
    longest_asked_for: Millis,
}

impl Promises {
    pub fn add(&mut self, caller: &Asker, until: Millis) {
        let (want, is_told) = (caller.want, !caller.is_failing_copy());
        let is_program = caller.way == Way::ForProgram;
        // A script may be promised as much as a copy that is not yet known to have failed.
        if is_told && (want != Want::Token || self.has_untold_copy()) {
            self.longest_asked_for = self.longest_asked_for.max(until);
        }
        let is_replaced = |old: &Promise| match want {
            Want::Copy => is_told && old.want == want && old.force != Force::Untold,
            _ => !is_program && !old.is_program && old.want == want && old.until <= until,
        };
        self.open.retain(|old| !is_replaced(old));
        self.open.push(Promise {
            want,
            ticket: caller.ticket,
            is_program,
            until,
            force: if is_told {
                Force::Binding
            } else {
                Force::Untold
            },
        });
    }

    /// The program has ended, or the copy has failed.
    pub fn end(&mut self, ticket: Ticket) {
        self.open.retain(|it| it.ticket != ticket);
    }

    pub fn clear(&mut self) {
        self.open.clear();
    }

    pub fn waive_all(&mut self) {
        self.change(Force::Binding, Force::Waived);
        self.change(Force::Suspended, Force::Waived);
    }

    pub fn refresh_sent(&mut self) {
        self.change(Force::Binding, Force::Suspended);
    }

    pub fn refresh_ended(&mut self, may_have_acted: bool) {
        let force = if may_have_acted {
            Force::Waived
        } else {
            Force::Binding
        };
        self.change(Force::Suspended, force);
    }

    /// Roomkey will never hear how a copy or a refresh that was under way has ended.
    pub fn killed(&mut self) {
        self.refresh_ended(true);
        if self.has_untold_copy() {
            self.longest_asked_for = self.longest_asked_for();
            for copy in self.open.iter_mut().filter(|it| it.want == Want::Copy) {
                copy.force = Force::Waived;
            }
        }
    }

    fn change(&mut self, from: Force, to: Force) {
        for promise in self.open.iter_mut().filter(|it| it.force == from) {
            promise.force = to;
        }
    }

    fn has_untold_copy(&self) -> bool {
        self.open.iter().any(|it| it.force == Force::Untold)
    }

    /// Whether ending the token now would break a promise. A copy's promise gives way to a newer
    /// copy, but only for as long as that one waits or has yet to fail.
    pub fn bind(&self, now: Millis, copy_waits: bool) -> bool {
        let copy_gives_way = copy_waits || self.has_untold_copy();
        self.open.iter().any(|it| {
            it.force == Force::Binding
                && now < it.until
                && !(it.want == Want::Copy && copy_gives_way)
        })
    }

    /// Whether Roomkey has a promise to show for keeping the token until then.
    pub fn may_be_kept_until(&self, time: Millis) -> bool {
        self.open.iter().any(|it| it.until >= time)
    }

    pub fn longest_asked_for(&self) -> Millis {
        let untold = self.open.iter().filter(|it| it.force == Force::Untold);
        (untold.map(|it| it.until)).fold(self.longest_asked_for, Millis::max)
    }
}
