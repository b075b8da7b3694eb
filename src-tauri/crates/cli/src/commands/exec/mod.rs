//! `exec`: a program that finds the server and a token, or the gateway and a key, in its environment.

mod program;
pub mod watch;

use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, ExitCode};

use roomkey_protocol::internal::{Caller, Reply, Request};
use roomkey_protocol::words::{PROFILE_VARIABLE, TOKEN_VARIABLE, URL_VARIABLE};
use roomkey_socket::internal::Connection;

use super::token::variables;
use crate::arguments::Exec;
use crate::link::{Link, unexpected};
use crate::parent::{READ_ONLY_VARIABLE, caller};
use crate::problem::{Result, usage};
use crate::terminal::failed;
use program::{become_program, command_for};

pub fn run(link: &Link, options: &Exec) -> Result {
    let (program, arguments) =
        (options.command.split_first()).expect("the parser requires a program");
    #[cfg(unix)]
    start_keeper_at_one_remove(link);
    let name = Path::new(program).file_name().unwrap_or(program);
    let name = name.to_string_lossy().into_owned();
    let mut caller = caller(&format!("exec {name}"));
    caller.read_only |= options.read_only;
    let mut command = command_for(program);
    let has_own_names = !(options.url_as.is_empty() && options.key_as.is_empty());
    let _connection = if options.gateway || options.read_only || has_own_names {
        give_key(link, options, caller, &mut command)?
    } else {
        let (handout, connection) =
            link.handout(options.promise.min_valid_ms, Some(name.clone()), caller)?;
        watch::start(link, name, &handout);
        // A `roomkey` that the program runs must act on the same server as the program does.
        command
            .env(PROFILE_VARIABLE, &handout.profile)
            .envs(variables(&handout));
        connection
    };
    // If this fails, the keeper still sees the program's own end, though not its children's.
    #[cfg(unix)]
    let _ = _connection.keep_across_exec();
    let error = become_program(command.args(arguments));

    // The codes that shells use, which a script can tell from Roomkey's own.
    let (why, code) = match error.kind() {
        ErrorKind::NotFound => ("was not found".to_owned(), 127),
        _ => (format!("could not be run: {error}"), 126),
    };
    failed(format!("{} {why}.", program.display()))
        .line(["  Give a program and its arguments as separate words: roomkey exec -- python deploy.py"])
        .tell();
    Ok(ExitCode::from(code))
}

fn give_key(
    link: &Link,
    options: &Exec,
    caller: Caller,
    command: &mut Command,
) -> Result<Connection> {
    let is_for_address = |name: &&String| *name == URL_VARIABLE || options.url_as.contains(name);
    let both = options.key_as.iter().find(is_for_address);
    if let Some(name) = both.or(options.url_as.iter().find(|name| *name == TOKEN_VARIABLE)) {
        return Err(usage(
            format!("{name} cannot hold both the address and the key."),
            "Give --url-as and --key-as a variable each.",
        ));
    }
    command.envs(caller.read_only.then_some((READ_ONLY_VARIABLE, "1")));
    let profile = link.profile.clone();
    let answer = link.ask_and_stay("Setting up the gateway", &Request::Job { profile, caller })?;
    let (Reply::Job { profile, url, key }, connection) = answer else {
        return Err(unexpected());
    };
    command
        .env(PROFILE_VARIABLE, profile)
        .envs([(URL_VARIABLE, &*url), (TOKEN_VARIABLE, key.expose())])
        .envs(options.url_as.iter().map(|name| (name, &url)))
        .envs(options.key_as.iter().map(|name| (name, key.expose())));
    Ok(connection)
}

/// A keeper started by this process would become the program's child, and a program that waits
/// for all its children would never end. A failure here comes up again at the hand-out.
#[cfg(unix)]
fn start_keeper_at_one_remove(link: &Link) {
    if link.may_start
        && !roomkey_socket::internal::is_listening(&link.home)
        && let Ok(this) = std::env::current_exe()
    {
        let _ = Command::new(this).arg("status").output();
    }
}
