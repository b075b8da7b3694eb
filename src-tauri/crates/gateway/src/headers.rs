//! Which headers cross the gateway.

use http::header::{
    AUTHORIZATION, CONNECTION, CONTENT_LENGTH, EXPECT, HeaderMap, HeaderName, HeaderValue,
    LOCATION, PROXY_AUTHENTICATE, PROXY_AUTHORIZATION, TE, TRAILER, TRANSFER_ENCODING, UPGRADE,
};

use crate::mask::RealToken;

pub(crate) const X_AUTHORIZATION: HeaderName = HeaderName::from_static("x-authorization");

pub(crate) const KEEP_ALIVE: HeaderName = HeaderName::from_static("keep-alive");

fn is_hop_by_hop(name: &HeaderName) -> bool {
    [
        CONNECTION,
        TE,
        TRAILER,
        TRANSFER_ENCODING,
        UPGRADE,
        PROXY_AUTHENTICATE,
        PROXY_AUTHORIZATION,
    ]
    .contains(name)
        || matches!(name.as_str(), "keep-alive" | "proxy-connection")
}

/// Removes the hop-by-hop headers, those that `Connection` names, and those that are `unwanted`.
fn strip(headers: &mut HeaderMap, unwanted: impl Fn(&HeaderName, &HeaderValue) -> bool) {
    let mut doomed = Vec::new();
    for (name, value) in headers.iter() {
        if name == CONNECTION && value != "keep-alive" {
            let named = value.as_bytes().split(|byte| *byte == b',');
            doomed.extend(named.filter_map(|name| HeaderName::from_bytes(name.trim_ascii()).ok()));
        }
        if is_hop_by_hop(name) || unwanted(name, value) {
            doomed.push(name.clone());
        }
    }
    for name in doomed {
        headers.remove(name);
    }
}

pub(crate) fn prepare_request(headers: &mut HeaderMap, has_body: bool) {
    strip(headers, |name, _| {
        // IIS lets `X-Original-URL` and `X-Rewrite-URL` replace the path, which could turn any call
        // into a logout.
        [AUTHORIZATION, EXPECT].contains(name)
            || matches!(name.as_str(), "x-original-url" | "x-rewrite-url")
    });
    // Without this, hyper would drop the body of a GET whose length is unknown.
    if has_body && !headers.contains_key(CONTENT_LENGTH) {
        headers.insert(TRANSFER_ENCODING, HeaderValue::from_static("chunked"));
    }
}

pub(crate) fn prepare_reply(headers: &mut HeaderMap, token: &RealToken) {
    // Beside a transfer coding the length means nothing, and passing it on would cut the body.
    let coded = headers.contains_key(TRANSFER_ENCODING);
    strip(headers, |name, value| {
        *name == X_AUTHORIZATION
            || token.appears_in(value.as_bytes())
            || (coded && name == CONTENT_LENGTH)
    });
}

/// A client that followed a redirect to the server itself would take the local key there.
pub(crate) fn keep_redirect_here(headers: &mut HeaderMap, server: &str, gateway: &str) {
    let here = headers.get(LOCATION).and_then(|location| {
        let server = url::Url::parse(server).ok()?;
        let location = location.to_str().ok().filter(|text| text.contains("//"))?;
        let target = server.join(location).ok()?;
        let rest = &target[url::Position::BeforePath..];
        // A server behind a balancer that ends TLS takes itself for plain http.
        let is_plain_twin = target.scheme() == "http"
            && target.host() == server.host()
            && server.scheme() == "https"
            && [None, server.port_or_known_default()].contains(&target.port());
        (is_plain_twin || target.origin() == server.origin()).then(|| format!("{gateway}{rest}"))
    });
    if let Some(location) = here.and_then(|here| HeaderValue::try_from(here).ok()) {
        headers.insert(LOCATION, location);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_redirect_to_the_same_host_under_http_is_rewritten_and_no_other() {
        for (location, expected) in [
            ("http://cr.example/next?a=b", "http://127.0.0.1:9/next?a=b"),
            ("http://CR.example:443/next", "http://127.0.0.1:9/next"),
            ("http://cr.example:8080/next", "http://cr.example:8080/next"),
            ("http://cr.example.org/next", "http://cr.example.org/next"),
        ] {
            let mut headers =
                HeaderMap::from_iter([(LOCATION, HeaderValue::from_static(location))]);
            keep_redirect_here(&mut headers, "https://cr.example", "http://127.0.0.1:9");
            assert_eq!(headers[LOCATION], expected);
        }
    }
}
