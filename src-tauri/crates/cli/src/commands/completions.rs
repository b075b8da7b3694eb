//! `completions`: a script that has the shell ask this program at each Tab.

use std::ffi::OsString;

use clap::CommandFactory;
use clap_complete::env::Shells;
use clap_complete::{CompleteEnv, Shell};

use crate::arguments::Arguments;
use crate::problem::Result;
use crate::terminal::data;

/// Names the shell that asks.
const VARIABLE: &str = "ROOMKEY_COMPLETE";
/// PowerShell's words, one to a line. As arguments, version 5.1 would drop an empty one and quotes.
const WORDS: &str = "ROOMKEY_COMPLETE_WORDS";

/// When zsh loads the script from a folder, it does so at the first Tab, which must work too.
const ZSH_FIRST_TAB: &str =
    "[[ $funcstack[1] != _roomkey ]] || _clap_dynamic_completer_roomkey \"$@\"\n";

pub fn script(shell: Shell) -> Result<()> {
    // The library's script for PowerShell would run what has been typed so far.
    if shell == Shell::PowerShell {
        return data::print(include_str!("completions.ps1"));
    }
    let mut script = Vec::new();
    let written = (Shells::builtins().completer(&shell.to_string()))
        .map(|it| it.write_registration(VARIABLE, "roomkey", "roomkey", "roomkey", &mut script));
    written
        .expect("the library knows its shells")
        .expect("memory takes every write");
    if shell == Shell::Zsh {
        script.extend(ZSH_FIRST_TAB.bytes());
    }
    data::print(script)
}

/// Returns whether this run was for a Tab.
pub fn answer_tab() -> bool {
    if std::env::var_os(VARIABLE).is_none() {
        return false;
    }
    let words: Vec<OsString> = match std::env::var(WORDS) {
        Ok(lines) => ["roomkey", "--"]
            .into_iter()
            .chain(lines.split('\n'))
            .map(Into::into)
            .collect(),
        Err(_) => std::env::args_os().collect(),
    };
    let completer = CompleteEnv::with_factory(Arguments::command).var(VARIABLE);
    // Words that cannot be completed are no error to show in the middle of a line.
    (completer.try_complete(words, std::env::current_dir().ok().as_deref())).unwrap_or(true)
}
