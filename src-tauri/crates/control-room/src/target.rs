//! The path and query of a user's own call: sent as typed, or refused.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use roomkey_protocol::internal::{Code, Failure};
use url::{Position, Url};

use crate::internal::authentication_route;

/// What a URL parser would drop, cut at or turn into a slash.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'\\');
const EXAMPLE: &str = "Give a path such as /v2/repository/file/list.";

/// The path and query that a call to the server at `url` would be sent with.
pub fn target_on(url: &str, typed: &str) -> Result<String, Failure> {
    let server = Url::parse(url).map_err(|_| bad("The address is not valid.", "Sign in again."))?;
    own_target(&server, typed)
}

pub(crate) fn own_target(server: &Url, typed: &str) -> Result<String, Failure> {
    let typed = typed.trim();
    if typed.is_empty() {
        return Err(bad("The path is empty.", EXAMPLE));
    }
    if matches!(typed.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic()) {
        return Err(bad(
            "The path is that of a file. Git Bash makes one of any argument that starts with a slash.",
            "Leave out the first slash, as in v2/repository/file/list.",
        ));
    }
    let invalid = |_| bad("The path is not valid.", EXAMPLE);
    if server.join(typed).map_err(invalid)?.origin() != server.origin() {
        let cause = format!(
            "The token is for {} alone, and this names another server.",
            server.authority()
        );
        return Err(bad(&cause, EXAMPLE));
    }

    let rest = after_host(typed);
    let rest = utf8_percent_encode(rest.strip_prefix('/').unwrap_or(rest), ESCAPED);
    let meant = format!("/{rest}");
    let url = Url::parse(&(server.origin().ascii_serialization() + &meant)).map_err(invalid)?;
    if authentication_route(url.path()).is_some() {
        return Err(bad(
            "Authentication routes cannot be called this way: they could end the session that Roomkey keeps.",
            "Use roomkey login, refresh, status or logout.",
        ));
    }
    let target = &url[Position::BeforePath..];
    if !percent_decode_str(target).eq(percent_decode_str(&meant)) {
        return Err(bad(
            "The path has a . or .. segment, so it would not be sent as typed.",
            "Write the path without it.",
        ));
    }
    Ok(target.to_owned())
}

fn after_host(typed: &str) -> &str {
    let is_scheme = |text: &str| text.is_empty() || Url::parse(&format!("{text}host")).is_ok();
    match typed.split_once("//") {
        Some((scheme, rest)) if !scheme.contains(['/', '?']) && is_scheme(scheme) => {
            &rest[rest.find(['/', '?', '#', '\\']).unwrap_or(rest.len())..]
        }
        _ => typed,
    }
}

pub(crate) fn bad(cause: &str, next: &str) -> Failure {
    Failure::new(Code::BadInput, cause, next)
}
