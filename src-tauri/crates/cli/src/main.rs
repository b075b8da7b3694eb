//! `roomkey`: the command line, and the headless keeper.

mod arguments;
mod commands;
mod help;
mod link;
mod problem;
mod start;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let arguments = arguments::Arguments::parse();
    let profile = arguments.profile();
    commands::run(arguments).unwrap_or_else(|failure| problem::report(&failure, profile.as_deref()))
}
