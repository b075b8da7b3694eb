//! `https_proxy` and its kin, which come before the OS's settings. A value means what curl and
//! Python's requests take it for, or the one of them that can read it.

use std::env::{self, VarError};

use percent_encoding::percent_decode_str;
use roomkey_protocol::internal::{Code, Failure, ProxyOrigin, Secret};
use url::Url;

use crate::input::unwrap;
use crate::link::proxy::{Hop, Login};

/// The name that is set, and its value. The lower-case name comes first, and an empty value is none.
pub(super) fn variable(lower_case: &str) -> Result<Option<(String, Secret)>, Failure> {
    for name in [lower_case.to_owned(), lower_case.to_uppercase()] {
        match env::var(&name).map(Secret::new) {
            Ok(value) if !unwrap(value.expose()).is_empty() => return Ok(Some((name, value))),
            Err(VarError::NotUnicode(_)) => return Err(unusable(&name, "It is not valid text.")),
            _ => {}
        }
    }
    Ok(None)
}

pub(super) fn proxy_for(server: &Url) -> Result<Option<Hop>, Failure> {
    let found = match variable(&format!("{}_proxy", server.scheme()))? {
        None => variable("all_proxy")?,
        found => found,
    };
    let read = |(name, value): (String, Secret)| {
        hop(unwrap(value.expose())).map_err(|flaw| unusable(&name, &flaw))
    };
    found.map(read).transpose()
}

/// The error says what is wrong, and never quotes the value.
fn hop(text: &str) -> Result<Hop, String> {
    let is_scheme = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric());
    let with_scheme = text.split_once("://").filter(|(start, _)| is_scheme(start));
    let (scheme, rest) = with_scheme.unwrap_or(("http", text));
    // A password may hold any character, so the proxy's name starts after the last @.
    let (who, address) = rest.rsplit_once('@').unwrap_or(("", rest));
    // A path means nothing, unless it names a file. That is a script, which is refused by name.
    let without_path = address.split_once('/').filter(|it| !it.1.contains('.'));
    let address = without_path.map_or(address, |(address, _)| address);
    let url = format!("{scheme}://{address}");
    Hop::parse(&url, login(who)?, ProxyOrigin::Environment).map_err(|failure| failure.cause)
}

/// A name with no password could only count against the account, so it is not sent.
fn login(who: &str) -> Result<Option<Login>, String> {
    let parts = who.split_once(':');
    let Some((user, password)) = parts.filter(|(_, password)| !password.is_empty()) else {
        return Ok(None);
    };
    let decode = |text| {
        let flaw = "Its user name or password has a % that stands for no character. Write a % itself as %25.";
        percent_decode_str(text).decode_utf8().or(Err(flaw))
    };
    Ok(Some(Login {
        user: decode(user)?.into_owned(),
        password: Secret::new(decode(password)?.into_owned()),
    }))
}

fn unusable(name: &str, flaw: &str) -> Failure {
    Failure::new(
        Code::Proxy,
        format!("The variable {name} cannot be used, so nothing was sent. {flaw}"),
        "Correct it and restart Roomkey, or set this profile's proxy to http://host:port or to none.",
    )
}
