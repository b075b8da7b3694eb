//! `exec`: a program that finds the server and a token in its environment.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Command, ExitCode};

use roomkey_protocol::words::PROFILE_VARIABLE;

use super::token::variables;
use crate::arguments::Promise;
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::failed;

pub fn run(link: &Link, promise: &Promise, words: &[OsString]) -> Result {
    let (program, arguments) = words.split_first().expect("the parser requires a program");
    #[cfg(unix)]
    start_keeper_at_one_remove(link);
    let name = Path::new(program).file_name().unwrap_or(program);
    let name = name.to_string_lossy().into_owned();
    let (handout, _connection) = link.handout(promise.min_valid_ms, Some(name))?;
    // If this fails, the keeper still sees the program's own end, though not its children's.
    #[cfg(unix)]
    let _ = _connection.keep_across_exec();
    let mut command = command_for(program);
    // A `roomkey` that the program runs must act on the same server as the program does.
    command.env(PROFILE_VARIABLE, &handout.profile);
    let error = become_program(command.args(arguments).envs(variables(&handout)));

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

#[cfg(unix)]
fn command_for(program: &OsStr) -> Command {
    Command::new(program)
}

/// Signals and the exit status then pass with nothing in between. Returns only on failure.
#[cfg(unix)]
fn become_program(command: &mut Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(command)
}

/// Finds the program as a Windows shell would. The standard library tries only `.exe`, and never
/// the working folder.
#[cfg(windows)]
fn command_for(program: &OsStr) -> Command {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_bare_name = Path::new(program).file_name() == Some(program);
    // A name with no ending is never tried as it is: beside `npm.cmd` lies a file `npm`, which is
    // for other shells.
    let has_ending = Path::new(program).extension().is_some();
    let with_endings = |folder: std::path::PathBuf| {
        let endings = [".exe", ".cmd", ".bat", ".ps1"].into_iter();
        endings.chain(has_ending.then_some("")).map(move |ending| {
            let mut file = folder.join(program).into_os_string();
            file.push(ending);
            std::path::PathBuf::from(file)
        })
    };
    // The working folder comes last, so that a file in it cannot take a tool's place and get the
    // token.
    let found = std::env::split_paths(&path)
        .filter(|folder| is_bare_name && folder.is_absolute())
        .chain(std::env::current_dir())
        .flat_map(with_endings)
        .find(|file| file.is_file());
    match found {
        Some(script)
            if script
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("ps1")) =>
        {
            let mut powershell = Command::new("powershell.exe");
            powershell.args(["-NoProfile", "-File"]).arg(script);
            powershell
        }
        Some(file) => Command::new(file),
        None => Command::new(program),
    }
}

/// Windows cannot replace a process, so this waits, leaving Ctrl-C to the program.
#[cfg(windows)]
#[allow(unsafe_code)]
fn become_program(command: &mut Command) -> io::Error {
    extern "system" fn handled(_event: u32) -> i32 {
        1
    }
    // SAFETY: the handler has the right signature, and touches nothing.
    unsafe { windows_sys::Win32::System::Console::SetConsoleCtrlHandler(Some(handled), 1) };
    match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}
