//! Text that the window, the tray and the command line must all write the same way.

use jiff::{Timestamp, tz::TimeZone};

use crate::UnixMs;

/// Said in place of a "good until" that is not in the future.
pub const NO_PROMISE: &str = "The page in your browser may replace it at any moment.";

/// Said after a sign-out that the keyring has not confirmed.
pub const NOT_ERASED: &str = "Secrets saved in the keyring are not erased yet, since it is locked or out of reach. Roomkey erases them once it can.";

/// Ends the advice on a bad setting that stops nothing else.
pub const IGNORED_SETTING: &str = "Until then it is ignored.";

/// The header that carries a token.
pub const TOKEN_HEADER: &str = "X-Authorization";

/// The names under which scripts and Postman find the server and the token.
pub const URL_VARIABLE: &str = "CONTROL_ROOM_URL";
pub const TOKEN_VARIABLE: &str = "CONTROL_ROOM_TOKEN";

/// Names the profile for every `roomkey` command that has no `--profile`.
pub const PROFILE_VARIABLE: &str = "ROOMKEY_PROFILE";

/// A local time of day, such as `14:32`. It is rounded down, so it never overstates a promise.
pub fn clock_time(at: UnixMs) -> String {
    local(at, "%H:%M")
}

/// A local time of day with seconds, for tokens that live too briefly for [`clock_time`].
pub fn exact_time(at: UnixMs) -> String {
    local(at, "%H:%M:%S")
}

/// [`clock_time`], or [`exact_time`] when `at` is under two minutes from `from`.
pub fn time_after(from: UnixMs, at: UnixMs) -> String {
    if at - from < 120_000 {
        exact_time(at)
    } else {
        clock_time(at)
    }
}

fn local(at: UnixMs, format: &str) -> String {
    let moment = Timestamp::from_millisecond(at).unwrap_or_default();
    moment
        .to_zoned(TimeZone::system())
        .strftime(format)
        .to_string()
}

/// A length of time in whole seconds, such as `17m 58s`, in the form `--min-valid` takes.
pub fn span(millis: i64) -> String {
    let seconds = millis.max(0) / 1000;
    let parts: Vec<String> = [
        (seconds / 3600, 'h'),
        (seconds / 60 % 60, 'm'),
        (seconds % 60, 's'),
    ]
    .iter()
    .filter(|(count, _)| *count > 0)
    .map(|(count, unit)| format!("{count}{unit}"))
    .collect();
    if parts.is_empty() {
        "0s".into()
    } else {
        parts.join(" ")
    }
}

/// Replaces what could move a cursor, start a new line or reorder text.
pub fn printable(text: &str) -> String {
    let unsafe_to_show =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(unsafe_to_show, "\u{fffd}")
}

/// One word for a POSIX shell.
pub fn quote_sh(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// A `roomkey` command, ready to paste.
pub fn command_line(command: &str, profile: Option<&str>) -> String {
    match profile {
        Some(name) => format!("roomkey {command} --profile {}", shell_word(name)),
        None => format!("roomkey {command}"),
    }
}

/// Quoted only where a shell needs it.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.:/".contains(c);
    if text.chars().all(is_plain) {
        text.to_owned()
    } else {
        quote_for_shell(text)
    }
}

/// One word for this system's usual shell.
pub fn quote_for_shell(text: &str) -> String {
    match cfg!(windows) {
        true => quote_powershell(text),
        false => quote_sh(text),
    }
}

/// One string for PowerShell, which also ends a string at a typographic quote.
pub fn quote_powershell(text: &str) -> String {
    let mut quoted = String::from("'");
    for c in text.chars() {
        if matches!(c, '\'' | '\u{2018}'..='\u{201b}') {
            quoted.push(c);
        }
        quoted.push(c);
    }
    quoted + "'"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_leave_out_empty_units() {
        assert_eq!(span(1_078_900), "17m 58s");
        assert_eq!(span(3_600_000), "1h");
        assert_eq!(span(-5), "0s");
    }

    #[test]
    fn escapes_and_direction_marks_are_not_printed() {
        assert_eq!(
            printable("a\x1b[2J\n\u{202e}é"),
            "a\u{fffd}[2J\u{fffd}\u{fffd}é"
        );
    }

    #[test]
    fn quotes_cannot_end_a_quoted_word() {
        assert_eq!(quote_sh("a'$(b)"), r"'a'\''$(b)'");
        assert_eq!(
            quote_powershell("a'$(b)\u{2019}"),
            "'a''$(b)\u{2019}\u{2019}'"
        );
    }
}
