//! `relay`: runs one command for the PowerShell module, with nothing but ASCII in between.
//!
//! Version 5.1 drops quotes from arguments, pipes text in the wrong code page and throws at a line
//! on stderr. So the command comes as JSON on stdin. One line of JSON says how it ended, and its
//! output follows that line if it is JSON too.

use std::io::{Read, Write, stdin};
use std::process::{Command, Stdio};

use roomkey_protocol::internal::{Code, Failure};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::parent::{self, RELAYED_FOR};
use crate::problem::{Result, usage};
use crate::terminal::{data, without_mark};

/// Starts a line on stderr that is for the relay, and holds the server's status.
const STATUS_MARK: &str = "\x1estatus ";

#[derive(Deserialize)]
struct Order {
    arguments: Vec<String>,
    input: Option<String>,
}

#[derive(Serialize)]
struct Ending<'a> {
    exit_code: i32,
    status: Option<u16>,
    /// What the command told the user.
    words: Vec<&'a str>,
    /// Its output, if that is text other than JSON.
    text: Option<&'a str>,
    is_binary: bool,
}

pub fn note_status(status: u16) {
    if std::env::var_os(RELAYED_FOR).is_some() {
        eprintln!("{STATUS_MARK}{status}");
    }
}

pub fn run() -> Result<()> {
    let mut bytes = Vec::new();
    let order = stdin().read_to_end(&mut bytes).ok().and_then(|_| {
        serde_json::from_str::<Order>(&roomkey_store::internal::decode_text(&bytes).ok()?).ok()
    });
    let order = order.ok_or_else(|| {
        usage(
            "The order on stdin cannot be read.",
            "Use the Roomkey module of this release.",
        )
    })?;
    let outcome = carry_out(order).map_err(|error| {
        Failure::new(
            Code::Internal,
            format!("The command could not be run: {error}."),
            "Try again.",
        )
    })?;

    let told = String::from_utf8_lossy(&outcome.stderr);
    let (statuses, words): (Vec<&str>, _) =
        told.lines().partition(|line| line.starts_with(STATUS_MARK));
    let output = str::from_utf8(&outcome.stdout)
        .ok()
        .map(|it| it.trim_start_matches('\u{feff}'));
    let json = output.filter(|text| serde_json::from_str::<IgnoredAny>(text).is_ok());
    let ending = Ending {
        exit_code: outcome.status.code().unwrap_or(1),
        status: statuses
            .last()
            .and_then(|line| line[STATUS_MARK.len()..].parse().ok()),
        words: words
            .into_iter()
            .map(without_mark)
            .filter(|it| !it.is_empty())
            .collect(),
        text: output.filter(|text| json.is_none() && !text.is_empty()),
        is_binary: output.is_none(),
    };
    let mut ascii = String::new();
    data::escape_into(&mut ascii, &serde_json::json!(ending).to_string());
    ascii.push('\n');
    data::escape_into(&mut ascii, json.unwrap_or_default());
    data::print(ascii)
}

fn carry_out(order: Order) -> std::io::Result<std::process::Output> {
    let mut child = Command::new(std::env::current_exe()?)
        .args(order.arguments)
        .env(
            RELAYED_FOR,
            parent::name_of_runner().unwrap_or("PowerShell".into()),
        )
        .env_remove("CLICOLOR_FORCE")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    if let Some((mut pipe, input)) = child.stdin.take().zip(order.input) {
        // A command that stops reading says why.
        let _ = pipe.write_all(input.as_bytes());
    }
    child.wait_with_output()
}
