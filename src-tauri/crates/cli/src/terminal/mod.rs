//! All that is read from and written to the user. Data goes to stdout and words to stderr.

pub mod data;
mod page;
pub mod prompt;
mod spinner;

pub use page::{Page, Text, bad, bold, dim, good, plain, warn};
use roomkey_protocol::UnixMs;
use roomkey_protocol::words::time_after;
pub use spinner::Spinner;

pub fn now() -> UnixMs {
    jiff::Timestamp::now().as_millisecond()
}

/// A time to come, as the tray would write it.
pub fn time(at: UnixMs) -> String {
    time_after(now(), at)
}

pub fn done(words: impl AsRef<str>) {
    Page::default().line([good("✓ "), plain(words)]).tell();
}

pub fn caution(words: impl AsRef<str>) {
    Page::default().line([warn("! "), plain(words)]).tell();
}
