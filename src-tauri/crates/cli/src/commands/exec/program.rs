//! Finds a program and runs it in this one's place, as each system does that.

use std::ffi::OsStr;
use std::io;
#[cfg(windows)]
use std::path::Path;
use std::process::Command;

#[cfg(unix)]
pub fn command_for(program: &OsStr) -> Command {
    Command::new(program)
}

/// Signals and the exit status then pass with nothing in between. Returns only on failure.
#[cfg(unix)]
pub fn become_program(command: &mut Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(command)
}

/// Finds the program as a Windows shell would. The standard library tries only `.exe`, and never
/// the working folder.
#[cfg(windows)]
pub fn command_for(program: &OsStr) -> Command {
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
pub fn become_program(command: &mut Command) -> io::Error {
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
