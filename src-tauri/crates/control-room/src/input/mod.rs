//! Input as people bring it. Each function gives the clean value, or says what is wrong without
//! quoting it: the wrong thing pasted into a field is often a secret.

mod address;
mod connection;
mod credentials;

pub use address::clean_address;
pub(crate) use address::is_loopback;
pub use connection::clean_connection;
pub(crate) use connection::{clean_pin, clean_proxy_address};
pub(crate) use credentials::name_of;
pub use credentials::{clean_code, clean_secret, clean_user};

/// Byte-order marks, zero-width characters and the direction marks that Windows dialogs copy.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}')
}

fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || is_invisible(c))
}

/// Trims, and takes off the pairs of quotes that shells, chat programs and mail add.
pub(crate) fn unwrap(text: &str) -> &str {
    const PAIRS: [(&str, &str); 7] = [
        ("\"", "\""),
        ("\\\"", "\\\""),
        ("'", "'"),
        ("`", "`"),
        ("<", ">"),
        ("\u{201c}", "\u{201d}"),
        ("\u{2018}", "\u{2019}"),
    ];
    let mut text = trim(text);
    while let Some(inner) = PAIRS
        .iter()
        .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))
    {
        text = trim(inner);
    }
    text
}

fn strip_prefix_any_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}
