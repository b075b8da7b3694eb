//! `HTTPS_PROXY` and its kin, which come before the OS's settings.

use base64::prelude::{BASE64_STANDARD, Engine};
use hyper_util::client::proxy::matcher::{Intercept, Matcher};
use roomkey_protocol::internal::Secret;
use url::Url;

use crate::link::proxy::Login;

/// Whether `NO_PROXY` names the server.
pub(super) fn excludes(server: &Url) -> bool {
    let Ok(list) = std::env::var("NO_PROXY").or_else(|_| std::env::var("no_proxy")) else {
        return false;
    };
    let all_others = Matcher::builder().all("http://proxy.invalid").no(list);
    intercept(&all_others.build(), server).is_none()
}

pub(super) fn proxy_for(server: &Url) -> Option<(String, Option<Login>)> {
    let found = intercept(&Matcher::from_env(), server)?;
    Some((found.uri().to_string(), login(&found)))
}

fn intercept(matcher: &Matcher, server: &Url) -> Option<Intercept> {
    matcher.intercept(&server.as_str().parse().ok()?)
}

fn login(found: &Intercept) -> Option<Login> {
    let of = |(user, password): (&str, &str)| Login {
        user: user.to_owned(),
        password: Secret::new(password),
    };
    found.raw_auth().map(of).or_else(|| {
        let encoded = found.basic_auth()?.as_bytes().strip_prefix(b"Basic ")?;
        let pair = Secret::new(String::from_utf8(BASE64_STANDARD.decode(encoded).ok()?).ok()?);
        pair.expose().split_once(':').map(of)
    })
}
