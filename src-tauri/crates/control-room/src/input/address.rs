//! From anything pasted out of a browser to the server's origin.

use roomkey_protocol::internal::{Code, Failure};
use url::{Host, Url};

use super::unwrap;

/// The origin, with no trailing slash. Without a scheme, `https` is meant.
pub fn clean_address(typed: &str, allow_http: bool) -> Result<String, Failure> {
    let text = unwrap(typed);
    if text.is_empty() {
        return Err(bad("The address is empty."));
    }
    if text.contains(char::is_control) {
        return Err(bad("The address has more than one line."));
    }
    if text.starts_with("eyJ") {
        return Err(bad("This is a token, not an address."));
    }
    let url = Url::parse(&with_scheme(text)?).map_err(|error| match error {
        url::ParseError::InvalidPort => bad("The port in the address is not a number up to 65535."),
        url::ParseError::EmptyHost => bad("The address has no server name."),
        _ => bad("The server name in the address is not valid."),
    })?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(bad(
            "The address has a user name or password in it, before an @.",
        ));
    }
    if url.port() == Some(0) {
        return Err(bad("The port in the address cannot be 0."));
    }
    if url.domain().is_some_and(|name| !is_host_name(name)) {
        return Err(bad("The server name in the address is not valid."));
    }
    if url.scheme() == "http" && !allow_http && !is_loopback(&url) {
        return Err(Failure::new(
            Code::InsecureAddress,
            "With plain http, your secret and token would cross the network unencrypted.",
            "Use the https address, or allow plain http for this profile.",
        ));
    }
    Ok(url.origin().ascii_serialization())
}

fn with_scheme(text: &str) -> Result<String, Failure> {
    let (first, rest) = text.split_at(text.find([':', '/', '\\', '?', '#']).unwrap_or(text.len()));
    if first.eq_ignore_ascii_case("http") || first.eq_ignore_ascii_case("https") {
        Ok(format!(
            "{first}://{}",
            rest.trim_start_matches([':', '/', '\\'])
        ))
    } else if rest.starts_with(":/") || rest.starts_with(":\\") {
        Err(bad("The address must start with https:// or http://."))
    } else if first.is_empty() && !rest.starts_with("//") {
        Err(bad("The address has no server name."))
    } else {
        Ok(format!("https://{}", text.trim_start_matches('/')))
    }
}

fn is_host_name(name: &str) -> bool {
    let is_label = |label: &str| {
        !label.is_empty()
            && label
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_')
    };
    name.len() <= 254 && name.trim_end_matches('.').split('.').all(is_label)
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.to_canonical().is_loopback(),
        None => false,
    }
}

fn bad(cause: &str) -> Failure {
    Failure::new(
        Code::BadAddress,
        cause,
        "Paste the address of any Control Room page, such as https://example.my.automationanywhere.digital.",
    )
}
