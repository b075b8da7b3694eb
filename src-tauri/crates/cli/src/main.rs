//! `roomkey`: the command line, and the headless keeper.

mod arguments;
mod candidates;
mod commands;
mod help;
mod host;
mod link;
mod parent;
mod parsing;
mod problem;
mod start;
mod terminal;

use std::process::ExitCode;

use clap::parser::ValueSource;
use roomkey_protocol::internal::Code;
use roomkey_protocol::words::PROFILE_VARIABLE;

fn main() -> ExitCode {
    let words = Vec::from_iter(std::env::args_os().skip(1));
    if roomkey_extension::internal::is_host_call(&words) {
        return host::run();
    }
    if commands::completions::answer_tab() {
        return ExitCode::SUCCESS;
    }
    let (arguments, source) = parsing::parse(&words);
    let profile = arguments.profile();
    // An empty name comes from `--profile "$STAGE"`, for instance, when the variable is not set.
    let outcome = if profile.is_none() && source == Some(ValueSource::CommandLine) {
        Err(problem::usage(
            "--profile was given an empty name.",
            "Name a profile, or leave the option out to use the default one.",
        ))
    } else {
        commands::run(arguments)
    };
    outcome.unwrap_or_else(|mut failure| {
        let is_by_variable = source == Some(ValueSource::EnvVariable);
        if let Some(name) = profile.as_ref().filter(|_| is_by_variable)
            && failure.code == Code::UnknownProfile
        {
            failure.next += &format!(" {PROFILE_VARIABLE} is set to {name} in this shell.");
        }
        let needs_sign_in = failure.code.exit_code() == Code::SignedOut.exit_code();
        let method = needs_sign_in.then(|| commands::method_of(profile.as_deref()));
        problem::report(
            &failure,
            profile.as_deref(),
            method.flatten().unwrap_or_default(),
        )
    })
}
