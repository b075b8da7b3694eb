//! One module per command, or per family of them.

mod api;
mod caller;
mod company_extension;
pub mod completions;
mod doctor;
mod exec;
mod exported;
mod extension;
mod gateway;
mod guard;
mod keeper;
mod key;
mod log;
mod login;
mod lookup;
mod manual;
mod profile;
mod relay;
mod rights;
mod session;
mod status;
mod token;

use std::process::ExitCode;

use roomkey_protocol::internal::{Code, Failure, Home, Method};

use crate::arguments::{Action, Arguments, KeyAction, ProfileAction};
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::caution;

/// How the profile last signed in, if a keeper runs and knows.
pub fn method_of(profile: Option<&str>) -> Option<Method> {
    let link = Link {
        home: Home::of_this_user().ok()?,
        profile: None,
        may_start: false,
    };
    Some(
        lookup::find(&link.snapshot().ok()?, profile)?
            .profile
            .method,
    )
}

/// A program under `exec --read-only` gets no stronger key, and changes nothing in Roomkey either.
/// The keeper judges its calls and its requests for a token.
fn refuse_more_than_reading(action: &Action) -> Result<()> {
    let does_more = match action {
        Action::Key(action) => !matches!(action, KeyAction::List(_)),
        Action::Profile(action) => !matches!(action, ProfileAction::List(_)),
        Action::Gateway(_)
        | Action::Copy { .. }
        | Action::Login(_)
        | Action::Logout
        | Action::Refresh
        | Action::Pause
        | Action::Resume
        | Action::Extension(_)
        | Action::Quit => true,
        _ => false,
    };
    if does_more && crate::parent::is_read_only() {
        return Err(Failure::new(
            Code::ReadOnly,
            "This program may only read, so it gets no other key or token, and cannot change Roomkey's sessions or settings.",
            "Ask the user.",
        ));
    }
    Ok(())
}

pub fn run(arguments: Arguments) -> Result {
    let (profile, may_start) = (arguments.profile(), !arguments.no_start);
    // Not made up front: packaging prints the manual as a user who may have no home folder.
    let link = || {
        Home::of_this_user().map(|home| Link {
            home,
            profile: profile.clone(),
            may_start,
        })
    };
    refuse_more_than_reading(&arguments.action)?;
    match &arguments.action {
        Action::Api(_) => exported::require_same_server(&link()?)?,
        // Scripts run these commands to switch to the default profile, so a mismatch is only a
        // warning.
        Action::Token { .. }
        | Action::Exec(_)
        | Action::Key(_)
        | Action::AllowChanges { .. }
        | Action::Copy { .. }
        | Action::Gateway(_)
        | Action::Login(_)
        | Action::Logout
        | Action::Refresh
        | Action::Pause
        | Action::Resume
        | Action::Can { .. }
        | Action::Whoami(_) => match exported::require_same_server(&link()?) {
            Err(mismatch) if mismatch.code == Code::BadInput => {
                caution(format!("{} That one is used.", mismatch.cause))
            }
            other => other?,
        },
        _ => {}
    }
    match arguments.action {
        // These can say "no", or pass on a program's exit code.
        Action::Exec(options) => return exec::run(&link()?, &options),
        Action::Can {
            question: Some(task),
            bot: Some(bot),
            output,
        } => {
            return rights::can_with_bot(&link()?, task, &bot, output.json);
        }
        Action::Can {
            question, output, ..
        } => return rights::can(&link()?, question, output.json),
        Action::Doctor { url } => return doctor::run(&link()?, url),
        Action::Api(options) => return api::run(&link()?, &options),

        Action::Login(options) => login::run(&link()?, &options),
        Action::Token { promise, format } => token::print(&link()?, &promise, format),
        Action::Copy { format } => token::copy(&link()?, format),
        Action::Gateway(options) => gateway::run(&link()?, &options),
        Action::Key(action) => key::run(&link()?, action),
        Action::AllowChanges { millis, off } => {
            guard::allow_changes(&link()?, (!off).then_some(millis))
        }
        Action::Log {
            since_ms,
            changes,
            output,
        } => log::run(&link()?, since_ms, changes, output.json),
        Action::Status(output) => status::run(&link()?, output.json),
        Action::Whoami(output) => rights::whoami(&link()?, output.json),
        Action::Diff {
            left,
            right,
            output,
        } => return rights::diff(&link()?, &left, &right, output.json),
        Action::Refresh => session::refresh(&link()?),
        Action::Pause => session::pause(&link()?),
        Action::Resume => session::resume(&link()?),
        Action::Logout => session::logout(&link()?),
        Action::Profile(action) => profile::run(&link()?, action),
        Action::Extension(action) => extension::run(action),
        Action::Agent => keeper::agent(Home::of_this_user()?),
        Action::Quit => keeper::quit(&Home::of_this_user()?),
        Action::Completions { shell } => completions::script(shell),
        Action::Relay => relay::run(),
        Action::Man => manual::page(),
        #[cfg(unix)]
        Action::WatchExec {
            process,
            program,
            good_until,
            expires_at,
        } => {
            let is_running = || crate::parent::name_of(process).is_some();
            exec::watch::run(link()?, &program, good_until, expires_at, is_running);
            Ok(())
        }
    }?;
    Ok(ExitCode::SUCCESS)
}
