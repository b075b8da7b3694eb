//! Recognises authentication routes, however they are spelled. Sent with the shared token, one of
//! them could rotate it, end its session or hand it out.

use percent_encoding::percent_decode;
use roomkey_protocol::internal::Api;

const AUTHENTICATION: &str = "authentication";

/// Each proxy on the way may undo one layer of escapes. Nothing honest has more than this.
const ESCAPE_LAYERS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AuthenticationRoute {
    SignIn(Api),
    /// Refresh when posted to, validate when fetched.
    Token(Api),
    LogOut,
    /// Any other path that a server might read as part of the family.
    Other,
}

/// None if no server could take `path`, which has no query, for an authentication route.
///
/// Servers disagree on case, escapes, backslashes, `;` parameters and dot segments. So rather than
/// guess the one reading, this looks for the word in every segment, even one that `..` would undo.
pub fn authentication_route(path: &str) -> Option<AuthenticationRoute> {
    let plain = path.bytes().all(|b| b.is_ascii_graphic() && b != b'%');
    let has_word = |window: &[u8]| window.eq_ignore_ascii_case(AUTHENTICATION.as_bytes());
    if plain && !path.as_bytes().windows(AUTHENTICATION.len()).any(has_word) {
        return None;
    }
    let Some(path) = simplify(path) else {
        return Some(AuthenticationRoute::Other);
    };
    let is_punctuation = |c: char| matches!(c, '/' | ';' | '?' | '#' | '.' | ':' | '+' | '\0');
    if !path
        .split(is_punctuation)
        .any(|word| word == AUTHENTICATION)
    {
        return None;
    }

    let mut segments = Vec::new();
    for segment in path.split('/') {
        match segment.split(';').next().unwrap_or_default() {
            "" | "." => {}
            ".." => drop(segments.pop()),
            name => segments.push(name),
        }
    }
    let api = match segments.first() {
        Some(&"v1") => Api::V1,
        Some(&"v2") => Api::V2,
        _ => return Some(AuthenticationRoute::Other),
    };
    Some(match segments[1..] {
        [AUTHENTICATION] => AuthenticationRoute::SignIn(api),
        [AUTHENTICATION, "token"] => AuthenticationRoute::Token(api),
        [AUTHENTICATION, "logout"] => AuthenticationRoute::LogOut,
        _ => AuthenticationRoute::Other,
    })
}

/// Undoes escapes and case. None for what cannot be read safely: `%u0061` escapes, overlong UTF-8,
/// or escapes without end.
fn simplify(path: &str) -> Option<String> {
    let mut bytes = path.as_bytes().to_vec();
    for _ in 0..=ESCAPE_LAYERS {
        let is_wide_escape = |six: &[u8]| {
            six[..2].eq_ignore_ascii_case(b"%u") && six[2..].iter().all(u8::is_ascii_hexdigit)
        };
        if bytes.windows(6).any(is_wide_escape) {
            return None;
        }
        let decoded: Vec<u8> = percent_decode(&bytes).collect();
        if decoded == bytes {
            return Some(
                str::from_utf8(&bytes)
                    .ok()?
                    .chars()
                    .filter_map(fold)
                    .collect(),
            );
        }
        bytes = decoded;
    }
    None
}

fn fold(c: char) -> Option<char> {
    match c {
        '\0' => Some(c),
        _ if c.is_whitespace() || c.is_control() => None,
        '\\' => Some('/'),
        // Java's case-blind comparison takes these for an i.
        '\u{130}' | '\u{131}' => Some('i'),
        // IIS maps full-width forms to ASCII.
        '\u{ff01}'..='\u{ff5e}' => fold(char::from((u32::from(c) - 0xfee0) as u8)),
        _ => Some(c.to_ascii_lowercase()),
    }
}
