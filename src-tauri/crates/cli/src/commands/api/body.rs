//! The body that goes out, and the one that comes back.

use std::io::{IsTerminal, Read, stdin, stdout};
use std::path::Path;

use reqwest::Response;
use roomkey_protocol::words::printable;
use roomkey_protocol::{Code, Failure};

use crate::problem::{Result, usage};
use crate::terminal::{caution, data};

const MOST_SHOWN: usize = 8 * 1024 * 1024;
const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome = if path == "-" {
        stdin().read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    outcome.map_err(|error| {
        usage(
            format!("{} could not be read: {error}.", path.display()),
            "Give --input the name of a file, or - to read the body from stdin.",
        )
    })?;
    // Windows PowerShell writes files as UTF-16, and JSON must travel as UTF-8.
    if BYTE_ORDER_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return Ok(roomkey_store::decode_text(&bytes)?.into_bytes());
    }
    Ok(bytes)
}

/// Byte for byte into a pipe or a file; laid out and made harmless on a terminal.
pub async fn print(mut response: Response) -> Result<()> {
    let on_terminal = stdout().is_terminal();
    let mut held = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(|_| cut_short())? {
        if on_terminal {
            held.extend_from_slice(&chunk);
        } else if !data::write_to(stdout().lock(), &chunk)? {
            break;
        }
        if held.len() > MOST_SHOWN {
            break;
        }
    }
    match str::from_utf8(&held) {
        Ok(text) if held.len() <= MOST_SHOWN => data::print(for_reading(text)),
        _ => {
            caution("The reply is not text, or is too long for a terminal. Redirect it to a file.");
            Ok(())
        }
    }
}

fn cut_short() -> Failure {
    Failure::new(
        Code::Dropped,
        "The reply stopped before its end.",
        "The call may have taken effect, so check before you repeat it.",
    )
}

fn for_reading(text: &str) -> String {
    let is_json = serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    let text = if is_json {
        indent(text)
    } else {
        text.replace('\t', "    ")
    };
    text.lines().map(|line| printable(line) + "\n").collect()
}

/// Works on the text, since parsing would reorder fields and round large numbers.
fn indent(json: &str) -> String {
    const DEEPEST: usize = 40;
    let mut laid_out = String::new();
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for c in json.chars() {
        if in_string {
            in_string = escaped || c != '"';
            escaped = !escaped && c == '\\';
        } else if c.is_whitespace() {
            continue;
        } else {
            let (opened, closes) = (laid_out.ends_with(['{', '[']), matches!(c, '}' | ']'));
            depth = depth + usize::from(opened) - usize::from(closes);
            if opened != closes || laid_out.ends_with(',') {
                laid_out += &format!("\n{}", "  ".repeat(depth.min(DEEPEST)));
            } else if laid_out.ends_with(':') {
                laid_out.push(' ');
            }
            in_string = c == '"';
        }
        laid_out.push(c);
    }
    laid_out
}
