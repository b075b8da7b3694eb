//! Questions, which are asked only where a person can answer them.

use std::io::{self, ErrorKind, IsTerminal, stderr, stdin};

use console::{Key, Term};
use roomkey_protocol::internal::{Code, Failure, Secret};

use super::{Printout, bold, dim, failed, good, plain};
use crate::problem::Result;

pub fn is_possible() -> bool {
    stdin().is_terminal() && stderr().is_terminal() && has_console()
}

#[cfg(unix)]
fn has_console() -> bool {
    true
}

/// An older Git Bash passes for a terminal but is a pipe, where a hidden prompt would hang.
#[cfg(windows)]
#[allow(unsafe_code)]
fn has_console() -> bool {
    use std::os::windows::io::AsRawHandle;

    // SAFETY: the pointer is to a live local, and a handle of any other kind makes the call fail.
    unsafe {
        windows_sys::Win32::System::Console::GetConsoleMode(stdin().as_raw_handle(), &mut 0) != 0
    }
}

/// Asks until `clean` accepts the answer. An empty answer means `default`, if there is one.
pub fn text<T>(
    question: &str,
    default: Option<&str>,
    clean: impl Fn(&str) -> Result<T>,
) -> Result<T> {
    loop {
        let answer = line(question, default.unwrap_or_default())?;
        match clean(default.filter(|_| answer.is_empty()).unwrap_or(&answer)) {
            Ok(value) => return Ok(value),
            Err(failure) => object(&failure),
        }
    }
}

/// Like [`text`], but nothing is shown as it is typed.
pub fn secret(question: &str, clean: impl Fn(&Secret) -> Result<Secret>) -> Result<Secret> {
    loop {
        ask(question, "hidden");
        let answer = Secret::new(rpassword::read_password().map_err(unanswered)?);
        match clean(&answer) {
            Ok(secret) => return Ok(secret),
            Err(failure) => object(&failure),
        }
    }
}

/// Asks a yes-or-no question. Any answer other than "y" or "yes" counts as no.
pub fn confirm(question: &str) -> Result<bool> {
    let answer = line(question, "y/N")?.to_lowercase();
    Ok(answer == "y" || answer == "yes")
}

/// Each option is a name and a remark. Arrow keys or a digit move, and Enter chooses.
pub fn choose(question: &str, options: &[(&str, &str)], mut chosen: usize) -> Result<usize> {
    let terminal = Term::stderr();
    loop {
        let rows = options.iter().enumerate().map(|(index, (name, remark))| {
            let number = index + 1;
            if index == chosen {
                [good(format!("> {number}")), bold(name), dim(remark)]
            } else {
                [dim(format!("  {number}")), plain(name), dim(remark)]
            }
        });
        let heading = [good("? "), bold(question), dim(" (arrows, Enter)")];
        Printout::default().line(heading).table("", rows).tell();
        let key = terminal.read_key_raw().map_err(unanswered)?;
        let _ = terminal.clear_last_lines(options.len() + 1);
        match key {
            Key::ArrowUp => chosen = (chosen + options.len() - 1) % options.len(),
            Key::ArrowDown | Key::Tab => chosen = (chosen + 1) % options.len(),
            Key::Char(digit @ '1'..='9') if usize::from(digit as u8 - b'1') < options.len() => {
                chosen = usize::from(digit as u8 - b'1');
            }
            Key::Enter => break,
            Key::CtrlC | Key::Escape => return Err(cancelled()),
            _ => {}
        }
    }
    let answered = [
        good("? "),
        bold(question),
        plain(" "),
        plain(options[chosen].0),
    ];
    Printout::default().line(answered).tell();
    Ok(chosen)
}

fn line(question: &str, remark: &str) -> Result<String> {
    ask(question, remark);
    let mut answer = String::new();
    if stdin().read_line(&mut answer).map_err(unanswered)? == 0 {
        Printout::default().line([""]).tell();
        return Err(cancelled());
    }
    Ok(answer.trim().to_owned())
}

fn ask(question: &str, remark: &str) {
    let remark = match remark {
        "" => " ".to_owned(),
        _ => format!(" ({remark}) "),
    };
    Printout::default()
        .words([good("? "), bold(question), dim(remark)])
        .tell();
}

fn object(failure: &Failure) {
    failed(&failure.cause).line(["  ", &failure.next]).tell();
}

fn unanswered(error: io::Error) -> Failure {
    match error.kind() {
        ErrorKind::Interrupted | ErrorKind::UnexpectedEof => cancelled(),
        _ => Failure::new(
            Code::Internal,
            format!("The terminal could not be read: {error}."),
            "Give the answers as options instead; `roomkey login --help` lists them.",
        ),
    }
}

pub fn cancelled() -> Failure {
    Failure::new(Code::Internal, "Cancelled.", "Nothing was changed.")
}
