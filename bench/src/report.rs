//! A benchmark's figures as a Markdown table, and whether they met their targets.

use std::fmt::Display;
use std::process::ExitCode;

#[derive(Debug, Clone, Copy)]
pub enum Target {
    AtMost(f64),
    Under(f64),
    AtLeast(f64),
}

/// Prints each row as it is measured, so that a long run shows its progress.
pub struct Report {
    missed: Vec<String>,
}

impl Report {
    pub fn new(title: &str) -> Self {
        println!("\n## {title}\n\n| Measure | Result | Target | Met |\n|---|--:|--:|---|");
        Self { missed: Vec::new() }
    }

    /// A figure with no target, such as a baseline.
    pub fn figure(&mut self, measure: &str, value: f64, unit: &str) {
        println!("| {measure} | {} | | |", quantity(value, unit));
    }

    pub fn target(&mut self, measure: &str, value: f64, unit: &str, target: Target) {
        let (words, limit, met) = match target {
            Target::AtMost(limit) => ("at most", limit, value <= limit),
            Target::Under(limit) => ("under", limit, value < limit),
            Target::AtLeast(limit) => ("at least", limit, value >= limit),
        };
        let (value, limit) = (quantity(value, unit), with_unit(limit, unit));
        let verdict = if met { "yes" } else { "**no**" };
        println!("| {measure} | {value} | {words} {limit} | {verdict} |");
        if !met {
            self.missed.push(measure.to_owned());
        }
    }

    /// Fails if any target was missed.
    pub fn finish(self) -> ExitCode {
        for measure in &self.missed {
            eprintln!("Missed: {measure}");
        }
        ExitCode::from(u8::from(!self.missed.is_empty()))
    }
}

/// Three significant digits or so: more would claim a precision that no run has.
fn quantity(value: f64, unit: &str) -> String {
    let decimals = match value.abs() {
        size if size >= 100.0 || size.fract() == 0.0 => 0,
        10.0.. => 1,
        0.1.. => 2,
        _ => 3,
    };
    with_unit(format!("{value:.decimals$}"), unit)
}

fn with_unit(number: impl Display, unit: &str) -> String {
    match unit {
        "" | "%" | "×" => format!("{number}{unit}"),
        _ => format!("{number} {unit}"),
    }
}
