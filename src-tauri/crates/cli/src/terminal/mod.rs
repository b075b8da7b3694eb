//! All that is read from and written to the user. Data goes to stdout and words to stderr.

pub mod data;
mod printout;
pub mod prompt;
mod spinner;

pub use printout::{Printout, Text, bad, bold, dim, good, plain, warn};
use roomkey_protocol::internal::{UnixMs, now};
use roomkey_protocol::words::time_after;
pub use spinner::Spinner;

/// A time to come, as the tray would write it.
pub fn time(at: UnixMs) -> String {
    time_after(now(), at)
}

/// A moment on this PC's clock, such as `2026-03-14 09:26:53`.
pub fn date_and_time(at: UnixMs) -> String {
    let moment = jiff::Timestamp::from_millisecond(at).unwrap_or_default();
    let zoned = moment.to_zoned(jiff::tz::TimeZone::system());
    zoned.strftime("%Y-%m-%d %H:%M:%S").to_string()
}

/// The older Windows console has no glyphs for the marks, and PowerShell garbles them in a log.
const MARKS: [&str; 2] = if cfg!(windows) {
    ["+ ", "x "]
} else {
    ["✓ ", "✗ "]
};

pub fn done(words: impl AsRef<str>) {
    Printout::default()
        .line([good(MARKS[0]), plain(words)])
        .tell();
}

/// The first line of a failure, to which the caller adds what to do.
#[must_use]
pub fn failed(cause: impl AsRef<str>) -> Printout {
    let mut page = Printout::default();
    page.line([bad(MARKS[1]), bold(cause)]);
    page
}

pub fn caution(words: impl AsRef<str>) {
    Printout::default().line([warn("! "), plain(words)]).tell();
}

/// A line that was told, without what only sets it off on a terminal.
pub fn without_mark(line: &str) -> &str {
    let mut marks = MARKS.into_iter().chain(["! "]);
    marks
        .find_map(|mark| line.strip_prefix(mark))
        .unwrap_or(line)
        .trim()
}
