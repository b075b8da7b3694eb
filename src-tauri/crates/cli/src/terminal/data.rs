//! Output for programs.

use std::fmt::Write as _;
use std::io::{self, ErrorKind, Write};

use roomkey_protocol::internal::{Code, Failure, UnixMs};
use serde::Serialize;

use crate::problem::Result;

pub fn print(data: impl AsRef<[u8]>) -> Result<()> {
    write_to(io::stdout().lock(), data.as_ref()).map(drop)
}

/// False when the reader has had enough, as `head` does. That is no failure; a full disk is.
pub fn write_to(mut output: impl Write, data: &[u8]) -> Result<bool> {
    match output.write_all(data).and_then(|()| output.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Failure::new(
            Code::Storage,
            format!("The output could not be written: {error}."),
            "Check where it is redirected to.",
        )),
    }
}

/// In ASCII alone: no terminal acts on it, and no Windows code page garbles it in a pipe.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(value).expect("our JSON has only string keys");
    let mut ascii = String::with_capacity(json.len() + 1);
    escape_into(&mut ascii, &json);
    print(ascii + "\n")
}

/// Appends JSON with each character beyond ASCII as an escape.
pub fn escape_into(ascii: &mut String, json: &str) {
    for c in json.chars() {
        if c < '\x7f' {
            ascii.push(c);
        } else {
            for unit in c.encode_utf16(&mut [0; 2]) {
                let _ = write!(ascii, "\\u{unit:04x}");
            }
        }
    }
}

/// Says once that PowerShell is about to misread UTF-8, if the console's code page means that it will.
pub fn warn_of_code_page() {
    #[cfg(windows)]
    {
        const UTF_8: u32 = 65001;
        static TOLD: std::sync::Once = std::sync::Once::new();
        #[allow(unsafe_code)]
        // SAFETY: the call takes nothing, and gives 0 if there is no console.
        let page = unsafe { windows_sys::Win32::System::Console::GetConsoleOutputCP() };
        if ![0, UTF_8].contains(&page) {
            TOLD.call_once(|| {
                super::caution(format!(
                    "This text is UTF-8, but PowerShell reads it as code page {page}. Use --output FILE, or Invoke-RoomkeyApi."
                ));
            });
        }
    }
}

/// RFC 3339 in UTC, rounded down to the second so that it never overstates.
pub fn timestamp(at: UnixMs) -> String {
    let moment = jiff::Timestamp::from_second(at.div_euclid(1000));
    moment.unwrap_or_default().to_string()
}
