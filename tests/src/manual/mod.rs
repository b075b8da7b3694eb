//! Runs what the manual and the help print, in whichever shell a test has.

mod examples;
mod recipes;

pub use examples::run_every_example;
pub use recipes::run_every_recipe;

use crate::office::Office;
use crate::programs::Outcome;

pub struct Shell<'a> {
    /// As the manual marks a block of it: `sh` or `powershell`.
    pub language: &'static str,
    pub run: &'a dyn Fn(&Office, &str) -> Outcome,
}

/// The blocks of one language, in the order of the page.
pub fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks
        .filter_map(|it| it.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}
