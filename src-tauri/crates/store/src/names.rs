//! A profile's name, which people type, and its id, which names files and keyring entries.

use roomkey_protocol::internal::{Code, Failure, words::printable};

const LONGEST: usize = 64;

/// The name without surrounding spaces, if it can be shown in a menu and passed to `--profile`.
pub fn check_profile_name(typed: &str) -> Result<String, Failure> {
    let name = typed.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let cause = if name.is_empty() {
        "The profile name is empty.".to_owned()
    } else if name.chars().count() > LONGEST {
        format!("The profile name is longer than {LONGEST} characters.")
    } else if printable(name) != name {
        "The profile name holds a line break or another control character.".to_owned()
    } else if name.starts_with('-') {
        "The profile name starts with a hyphen, which a command would take for an option."
            .to_owned()
    } else {
        return Ok(name.to_owned());
    };
    let next = "Choose a short name, such as dev or prod.";
    Err(Failure::new(Code::BadProfileName, cause, next))
}

pub fn new_profile_id() -> String {
    format!("{:016x}", fastrand::u64(..))
}

/// Safe inside a file name on every system. Upper case is out because Windows ignores case in
/// both file names and credential names, so two ids could share their secrets.
pub(crate) fn is_id(text: &str) -> bool {
    let allowed = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
    (1..=LONGEST).contains(&text.len()) && text.bytes().all(allowed)
}
