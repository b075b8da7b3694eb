//! `--input`: JSON, which is checked before it goes, or any other file as it is.

use std::io::{Read, stdin};
use std::path::Path;

use http::header::CONTENT_TYPE;
use roomkey_control_room::internal::Call;
use roomkey_protocol::internal::{Code, Failure};

use super::{MOST_HELD, too_large, upload};
use crate::problem::{Result, usage};
use crate::terminal::caution;

/// Returns how many bytes will be streamed.
pub fn attach(call: &mut Call, path: &Path) -> Result<u64> {
    let kind = call
        .headers()
        .get(CONTENT_TYPE)
        .and_then(|it| it.to_str().ok());
    if kind.is_none_or(|kind| kind.to_ascii_lowercase().contains("json")) {
        let text = read_text(path)?;
        if let Some(fault) = fault_in(&text) {
            caution(format!("{fault} It is sent as it is."));
        }
        call.set_body(text.into_bytes());
    } else if path != "-" && path.is_file() {
        return upload::attach_file(call, path);
    } else {
        call.set_body(read(path)?);
    }
    Ok(0)
}

/// Windows PowerShell writes files as UTF-16, and JSON must travel as UTF-8.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read(path)?;
    roomkey_store::internal::decode_text(&bytes).map_err(|_| not_text(&bytes))
}

/// Where `text` stops being JSON. It quotes nothing, since a body may hold a secret.
pub fn fault_in(text: &str) -> Option<String> {
    let error = serde_json::from_str::<serde::de::IgnoredAny>(text).err()?;
    (!text.is_empty()).then(|| format!("The body is not valid JSON: {error}."))
}

fn not_text(bytes: &[u8]) -> Failure {
    match str::from_utf8(bytes) {
        Err(error) if !bytes.contains(&0) => {
            let line = bytes[..error.valid_up_to()]
                .split(|byte| *byte == b'\n')
                .count();
            usage(
                format!(
                    "Line {line} of the body is not UTF-8. It was probably saved in a Windows code page (\"ANSI\"), and would arrive garbled."
                ),
                "Save it as UTF-8, as `Set-Content -Encoding UTF8` does.",
            )
        }
        _ => usage(
            "The body is not text, so it cannot be JSON.",
            "Upload a file with -F NAME=@FILE, or give its type with -H \"Content-Type: TYPE\".",
        ),
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let most = MOST_HELD as u64 + 1;
    let outcome = if path == "-" {
        stdin().take(most).read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
    };
    outcome.map_err(|error| {
        usage(
            format!("{} could not be read: {error}.", path.display()),
            "Give --input the name of a file, or - to read the body from stdin.",
        )
    })?;
    if bytes.len() > MOST_HELD {
        let next = "Send a file by -F NAME=@FILE, or by --input FILE with a Content-Type other than JSON. Those stream.";
        return Err(too_large(Code::BadInput, "The body", next));
    }
    if bytes.trim_ascii().is_empty() {
        caution("The body is empty, so a search has no filter. What makes it may have failed.");
    }
    refuse_key_in(&bytes)?;
    Ok(bytes)
}

/// Under `exec --gateway`, a script may take the key in `CONTROL_ROOM_TOKEN` for a token.
pub fn refuse_key_in(text: &[u8]) -> Result<()> {
    match roomkey_gateway::internal::holds_key(text) {
        true => Err(usage(
            "The call holds a gateway key or a local token, so it was not sent.",
            "Take it out. It would reach the server, and from a deploy's callbackInfo the callback's host too.",
        )),
        false => Ok(()),
    }
}
