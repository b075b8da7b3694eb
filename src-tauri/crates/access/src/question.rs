//! From what a person asks, or a call that was refused, to the tasks it is about.

use roomkey_protocol::internal::{Access, Code, Failure, Verdict};
use roomkey_protocol::words::printable;

use crate::task::{Pair, TASKS, Task};
use crate::verdict::judge;
use crate::{calls, catalogue};

const LONGEST_QUESTION: usize = 200;
const LEAST_LIKENESS: f64 = 0.6;
const MOST_SUGGESTIONS: usize = 3;

/// Answers one question: a task's name or title, or a pair as `type:action` or `type/action`.
///
/// A pair that the catalogue does not know is still answered, since servers keep gaining new ones.
pub fn can(access: &Access, question: &str) -> Result<Verdict, Failure> {
    let question = question.trim();
    if question.is_empty() || question.len() > LONGEST_QUESTION {
        return Err(not_understood(
            "That is not a task or a permission.".into(),
            None,
        ));
    }
    let question = printable(question);
    if let Ok(pair) = Pair::try_from(question.clone()) {
        return Ok(about_pair(access, pair));
    }
    let asked = slug(&question);
    let is_asked = |task: &&Task| task.names().any(|name| slug(name) == asked);
    match TASKS.iter().find(is_asked) {
        Some(task) => Ok(judge(access, task)),
        None => {
            let names = TASKS.iter().map(|task| task.name.clone());
            let guess =
                suggestion(&asked, names).or_else(|| suggestion(&asked, catalogue::pairs()));
            Err(not_understood(
                format!("There is no task called \"{question}\"."),
                guess,
            ))
        }
    }
}

/// Every common task, answered.
pub fn tasks(access: &Access) -> Vec<Verdict> {
    TASKS.iter().map(|task| judge(access, task)).collect()
}

/// The tasks that a call probably belongs to, answered. Empty for a call we know nothing of.
pub fn explain(access: &Access, method: &str, path: &str) -> Vec<Verdict> {
    TASKS
        .iter()
        .filter(|task| {
            task.calls
                .iter()
                .any(|call| calls::matches(call, method, path))
        })
        .map(|task| judge(access, task))
        .collect()
}

fn about_pair(access: &Access, pair: Pair) -> Verdict {
    let name = pair.0.pair();
    let description = catalogue::right(pair.0.clone()).description;
    let task = Task {
        title: format!("use {name}"),
        name,
        needs: vec![pair],
        ..Task::default()
    };
    let mut verdict = judge(access, &task);
    if !verdict.held && description.is_none() {
        let guess = suggestion(&task.name.to_lowercase(), catalogue::pairs());
        // Nobody should ask an administrator for a slip of the finger.
        verdict.request.take_if(|_| guess.is_some());
        let guess = guess.unwrap_or_else(|| "Check its spelling.".into());
        verdict
            .caveats
            .push(format!("Roomkey does not know this permission. {guess}"));
    }
    verdict
}

/// The words that matter, in lower case and joined by hyphens.
pub(crate) fn slug(text: &str) -> String {
    let text = text.to_lowercase();
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !["", "a", "an", "the", "can", "i"].contains(word));
    words.collect::<Vec<_>>().join("-")
}

fn suggestion(asked: &str, known: impl Iterator<Item = String>) -> Option<String> {
    let likeness = |name: &str| {
        let by_spelling = strsim::normalized_damerau_levenshtein(asked, name);
        let is_part = asked.len() > 2 && name.contains(asked);
        if is_part {
            by_spelling.max(LEAST_LIKENESS)
        } else {
            by_spelling
        }
    };
    let mut close: Vec<(f64, String)> = known
        .map(|name| (likeness(&name), name))
        .filter(|(likeness, _)| *likeness >= LEAST_LIKENESS)
        .collect();
    close.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    let best = close.first()?.0;
    let rivals = close
        .into_iter()
        .take_while(|(likeness, _)| best - likeness < 0.05);
    let names: Vec<String> = rivals
        .take(MOST_SUGGESTIONS)
        .map(|(_, name)| name)
        .collect();
    Some(format!("Did you mean {}?", names.join(" or ")))
}

fn not_understood(cause: String, guess: Option<String>) -> Failure {
    let next = guess.unwrap_or_else(|| {
        let names: Vec<&str> = TASKS.iter().map(|task| task.name.as_str()).collect();
        format!(
            "Give a permission as type:action, or one of these tasks: {}.",
            names.join(", ")
        )
    });
    Failure::new(Code::BadInput, cause, next)
}
