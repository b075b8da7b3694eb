//! A request to Control Room, before it is known which way it goes.

use http::header::{ACCEPT, CONTENT_LENGTH, CONTENT_TYPE, USER_AGENT};
use http::{HeaderValue, Method};
use hyper::body::Bytes;
use roomkey_protocol::internal::Secret;
use roomkey_protocol::words::TOKEN_HEADER;
use url::Url;

pub(crate) struct Request<'a> {
    pub method: Method,
    /// Starts with a slash. Never logged with its query.
    pub target: &'a str,
    pub token: Option<&'a Secret>,
    pub body: Option<Bytes>,
    /// Has the last word on headers and body. It runs for each attempt to connect.
    pub finish: Option<&'a Finish<'a>>,
}

pub(crate) type Finish<'a> =
    dyn Fn(reqwest::Request) -> Option<reqwest::Request> + Send + Sync + 'a;

impl<'a> Request<'a> {
    pub fn get(target: &'a str, token: Option<&'a Secret>) -> Self {
        Self {
            method: Method::GET,
            target,
            token,
            body: None,
            finish: None,
        }
    }

    pub fn post(
        target: &'a str,
        token: Option<&'a Secret>,
        body: Option<serde_json::Value>,
    ) -> Self {
        Self {
            method: Method::POST,
            body: body.map(|json| json.to_string().into()),
            ..Self::get(target, token)
        }
    }

    /// None if the target or the token has characters that HTTP does not allow.
    pub fn to(&self, server: &Url) -> Option<reqwest::Request> {
        let url = server.origin().ascii_serialization() + self.target;
        let mut request = reqwest::Request::new(self.method.clone(), url.parse().ok()?);
        let (headers, fixed) = (request.headers_mut(), HeaderValue::from_static);
        headers.insert(ACCEPT, fixed("application/json, */*;q=0.8"));
        headers.insert(USER_AGENT, fixed(crate::link::USER_AGENT));
        if let Some(token) = self.token {
            let mut value = HeaderValue::from_str(token.expose()).ok()?;
            value.set_sensitive(true);
            headers.insert(http::HeaderName::try_from(TOKEN_HEADER).ok()?, value);
        }
        match &self.body {
            Some(body) => {
                headers.insert(CONTENT_TYPE, fixed("application/json"));
                *request.body_mut() = Some(body.clone().into());
            }
            // Load balancers answer 411 to a POST with no length.
            None if matches!(self.method, Method::POST | Method::PUT | Method::PATCH) => {
                headers.insert(CONTENT_LENGTH, 0.into());
            }
            None => {}
        }
        match self.finish {
            Some(finish) => finish(request),
            None => Some(request),
        }
    }
}
