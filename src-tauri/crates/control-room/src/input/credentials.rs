//! Catches, before it is sent, whatever could only cost a failed sign-in.

use roomkey_protocol::internal::{Code, Failure, Method, Secret};

use super::{is_invisible, strip_prefix_any_case, trim, unwrap};
use crate::token;

const LONGEST_USER: usize = 255;
const LONGEST_SECRET: usize = 1024;

/// The usual length of a key. It is not enforced, but no token is this short.
const KEY_LENGTH: usize = 40;

pub fn clean_user(typed: &str) -> Result<String, Failure> {
    let bad = |cause: &str| {
        Failure::new(
            Code::BadUser,
            cause,
            r"Enter the name you sign in to Control Room with, such as developer or DOMAIN\developer.",
        )
    };
    // A name copied out of JSON or source code has its backslash doubled.
    let name = unwrap(typed).replace(r"\\", r"\").replace(is_invisible, "");
    if name.is_empty() {
        Err(bad("The user name is empty."))
    } else if name.contains(char::is_control) {
        Err(bad(
            "The user name has a line break or a control character.",
        ))
    } else if looks_like_jwt(bare_token(&name)) {
        Err(bad("This is a token, not a user name."))
    } else if is_address(&name) {
        Err(bad("This is an address, not a user name."))
    } else if name.chars().count() > LONGEST_USER {
        Err(bad("The user name is longer than 255 characters."))
    } else if name.starts_with('\\') || name.ends_with('\\') {
        Err(bad(
            "The domain or the name beside the backslash is missing.",
        ))
    } else {
        Ok(name)
    }
}

pub fn clean_secret(method: Method, typed: &Secret) -> Result<Secret, Failure> {
    let typed = typed.expose();
    let clean = match method {
        Method::Token | Method::Web | Method::WebAsWindowsUser | Method::Browser => {
            return clean_token(typed);
        }
        Method::ApiKey => bare_key(typed),
        Method::Password => typed
            .trim_start_matches('\u{feff}')
            .trim_end_matches(['\r', '\n']),
    };
    let what = name_of(method);
    let again = format!("Enter the {what} again. Nothing was sent.");
    if clean.is_empty() {
        Err(bad(format!("The {what} is empty."), again))
    } else if looks_like_jwt(bare_token(clean)) {
        Err(bad(
            format!("This is a token, not the {what}."),
            "Sign in with a pasted token instead. Nothing was sent.",
        ))
    } else if clean.contains(|c: char| c.is_control() && c != '\t') {
        Err(bad(
            format!("The {what} has a line break or a control character in it."),
            again,
        ))
    } else if clean.contains('\u{fffd}') {
        Err(bad(
            format!("The {what} was damaged by a wrong text encoding."),
            again,
        ))
    } else if clean.len() > LONGEST_SECRET {
        Err(bad(
            format!("This is too long to be the {what} (over {LONGEST_SECRET} bytes)."),
            again,
        ))
    } else if method == Method::ApiKey && is_address(clean) {
        Err(bad("This is an address, not the API key.", again))
    } else if method == Method::ApiKey && clean.chars().all(|c| matches!(c, '*' | '•' | '●')) {
        Err(bad(
            "These are the dots that hide a key, not the key.",
            again,
        ))
    } else {
        Ok(Secret::new(clean))
    }
}

/// Quotes and backslashes are part of some keys, so only a pair around a whole key goes.
fn bare_key(typed: &str) -> &str {
    const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];
    let key = trim(typed);
    QUOTES
        .iter()
        .find_map(|&(open, close)| key.strip_prefix(open)?.strip_suffix(close))
        .filter(|_| key.chars().count() != KEY_LENGTH)
        .map_or(key, trim)
}

pub(crate) fn name_of(method: Method) -> &'static str {
    match method {
        Method::ApiKey => "API key",
        Method::Password => "password",
        _ => "token",
    }
}

fn clean_token(typed: &str) -> Result<Secret, Failure> {
    let again = "Copy the whole token and paste it again. Nothing was sent.";
    let bare = bare_token(typed);
    // Terminals and mail wrap a long token over several lines.
    let joined = Secret::new(bare.replace(|c: char| c.is_whitespace() || is_invisible(c), ""));
    let text = joined.expose();
    if text.is_empty() {
        Err(bad("The token is empty.", again))
    } else if text.len() > token::LONGEST {
        Err(bad("This is too long to be a token.", again))
    } else if token::is_jwt(text) {
        Ok(joined)
    } else if text.starts_with("eyJ") {
        Err(bad(
            "The token is cut short or has extra text in it.",
            again,
        ))
    } else if is_address(bare) {
        Err(bad("This is an address, not a token.", again))
    } else if bare.len() <= KEY_LENGTH || trim(typed).len() <= KEY_LENGTH {
        Err(bad(
            "This looks like an API key or a password, not a token.",
            "Sign in with an API key or a password instead. Nothing was sent.",
        ))
    } else if token::fits_a_header(bare) {
        Ok(joined)
    } else {
        Err(bad("This has characters that no token has.", again))
    }
}

/// The token without the quotes, header name or scheme it was copied with.
fn bare_token(typed: &str) -> &str {
    const LABELS: [&str; 7] = [
        "x-authorization:",
        "\"x-authorization\":",
        "authorization:",
        "bearer ",
        "\"token\":",
        "authtoken:",
        "\"authtoken\":",
    ];
    let mut text = unwrap(trim(typed).trim_end_matches([',', ';']));
    while let Some(rest) = LABELS.iter().find_map(|label| {
        // The opening quote of a JSON key pairs up with the closing quote of its value.
        strip_prefix_any_case(text, label).or_else(|| {
            let rest = strip_prefix_any_case(text, label.strip_prefix('"')?)?;
            Some(rest.trim_start().trim_start_matches('"'))
        })
    }) {
        text = unwrap(rest);
    }
    text
}

/// Also true of a token that was cut short, which is no more a key than a whole one.
fn looks_like_jwt(text: &str) -> bool {
    token::is_jwt(text) || (text.starts_with("eyJ") && text.contains(".eyJ"))
}

fn is_address(text: &str) -> bool {
    ["https://", "http://"]
        .iter()
        .any(|scheme| strip_prefix_any_case(text, scheme).is_some())
}

/// A one-time code, without the space or hyphen that authenticator apps show in the middle.
pub fn clean_code(typed: &Secret) -> Result<Secret, Failure> {
    let code = unwrap(typed.expose()).replace(|c: char| c.is_whitespace() || c == '-', "");
    if (6..=8).contains(&code.len()) && code.bytes().all(|b| b.is_ascii_digit()) {
        Ok(Secret::new(code))
    } else {
        Err(bad(
            "A one-time code has 6 to 8 digits.",
            "Enter the code your authenticator app shows now. Nothing was sent.",
        ))
    }
}

fn bad(cause: impl Into<String>, next: impl Into<String>) -> Failure {
    Failure::new(Code::BadSecret, cause, next)
}
