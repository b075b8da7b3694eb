//! Who may come in.

use http::Request;
use http::header::{AUTHORIZATION, HOST, HeaderMap, HeaderName, ORIGIN, TRANSFER_ENCODING};
use roomkey_control_room::internal::is_api_method;
use roomkey_protocol::internal::UnixMs;

use crate::headers::X_AUTHORIZATION;
use crate::keys::{Holder, Keys};
use crate::refusal::Refusal;

/// Turns away web pages, which can reach loopback too, and clients that take us for a proxy.
pub(crate) fn check_form<B>(request: &Request<B>, port_suffix: &str) -> Result<(), Refusal> {
    let (target, headers) = (request.uri(), request.headers());
    if target.authority().is_some() || !target.path().starts_with('/') {
        return Err(Refusal::NOT_A_PROXY);
    }
    let mut hosts = headers.get_all(HOST).into_iter();
    match (hosts.next(), hosts.next()) {
        (Some(host), None) if is_own_host(host.as_bytes(), port_suffix) => {}
        _ => return Err(Refusal::FOREIGN_HOST),
    }
    if headers.contains_key(ORIGIN) {
        return Err(Refusal::ORIGIN);
    }
    if !is_api_method(request.method()) {
        return Err(Refusal::METHOD);
    }
    let mut codings = headers.get_all(TRANSFER_ENCODING).into_iter();
    if codings.any(|coding| !coding.as_bytes().eq_ignore_ascii_case(b"chunked")) {
        return Err(Refusal::CODING);
    }
    Ok(())
}

fn is_own_host(host: &[u8], port_suffix: &str) -> bool {
    let name = host.strip_suffix(port_suffix.as_bytes());
    let name = name.or((port_suffix == ":80").then_some(host));
    name.is_some_and(|name| name == b"127.0.0.1" || name.eq_ignore_ascii_case(b"localhost"))
}

/// What the client offers as its key or local token.
pub(crate) fn offered(headers: &HeaderMap) -> impl Iterator<Item = &[u8]> {
    [X_AUTHORIZATION, AUTHORIZATION]
        .into_iter()
        .filter_map(|name| headers.get(name))
        .map(|value| match value.as_bytes().split_at_checked(7) {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case(b"bearer ") => rest.trim_ascii(),
            _ => value.as_bytes(),
        })
}

/// Checks the client's key or local token, then removes every header that holds either, except
/// `X-Authorization`, which is overwritten later. A key in the URL is refused.
pub(crate) fn check_and_strip_key<B>(
    request: &mut Request<B>,
    keys: &mut Keys,
    now: UnixMs,
) -> Result<Holder, Refusal> {
    let holder = keys.admit(offered(request.headers()), now)?;
    let target = request.uri().path_and_query();
    if target.is_some_and(|target| keys.appear_in(target.as_str().as_bytes())) {
        return Err(Refusal::KEY_IN_URL);
    }
    let tainted: Vec<HeaderName> = request
        .headers()
        .iter()
        .filter(|(name, value)| **name != X_AUTHORIZATION && keys.appear_in(value.as_bytes()))
        .map(|(name, _)| name.clone())
        .collect();
    for name in tainted {
        request.headers_mut().remove(name);
    }
    Ok(holder)
}
