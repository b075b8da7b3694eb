//! One step of the answer about a bot.

use roomkey_protocol::internal::{Step, StepAnswer};
use roomkey_protocol::words::printable;

/// A step, and what to ask the administrator for.
pub(crate) struct Checked {
    pub step: Step,
    pub wants: Vec<String>,
}

impl Checked {
    /// For a step that may not apply at all, and so cannot be a reason for no.
    pub fn in_doubt(mut self) -> Self {
        if self.step.answer == StepAnswer::No {
            self.step.answer = StepAnswer::Unknown;
            self.step.detail += " That may not matter for this kind of file.";
            self.wants.clear();
        }
        self
    }
}

/// `wants` is kept only if the answer is no.
pub(crate) fn checked(
    name: &str,
    title: &str,
    (answer, detail): (StepAnswer, String),
    wants: impl IntoIterator<Item = String>,
) -> Checked {
    let mut step = Step::default();
    (step.step, step.title) = (name.into(), title.into());
    (step.answer, step.detail) = (answer, printable(&detail));
    let wants = wants.into_iter().filter(|_| answer == StepAnswer::No);
    Checked {
        step,
        wants: wants.collect(),
    }
}
