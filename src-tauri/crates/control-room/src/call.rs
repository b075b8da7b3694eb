//! One call of the user's own, for `roomkey api`.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use http::header::CONTENT_LENGTH;
use http::{HeaderMap, HeaderName, HeaderValue, Method};
use hyper::body::Bytes;
use roomkey_protocol::internal::{Delivery, Failure, Secret};

use crate::client::too_slow;
use crate::internal::{Client, Outage};
use crate::link::CONNECT_TIMEOUT;
use crate::request::{Finish, Request};
use crate::send;
use crate::target::{bad, own_target};

/// How long to wait for the reply to start while no byte is being sent. Exports can be slow.
const REPLY_TIMEOUT: Duration = Duration::from_secs(600);

/// Headers that the caller may not set. They would replace the token, or name another host or path
/// to a proxy or load balancer.
const NOT_THE_CALLERS: [&str; 9] = [
    "x-authorization",
    "authorization",
    "proxy-authorization",
    "host",
    "forwarded",
    "x-forwarded-host",
    "x-host",
    "x-original-url",
    "x-rewrite-url",
];
const FRAMING: [&str; 5] = [
    "content-length",
    "transfer-encoding",
    "connection",
    "upgrade",
    "expect",
];

pub struct Call {
    method: Method,
    path: String,
    headers: HeaderMap,
    body: Option<Bytes>,
    stream: Option<Box<Finish<'static>>>,
    sent: Arc<AtomicU64>,
}

impl Call {
    /// What to say when a call that changes something gets no answer from Control Room itself.
    pub const MAY_HAVE_ACTED: &str =
        "The call may have taken effect, so check before you repeat it.";

    /// `path` may be a whole URL of the server.
    pub fn new(method: &str, path: &str) -> Result<Self, Failure> {
        let method = method.trim().to_ascii_uppercase().parse().ok();
        let method = method.filter(is_api_method).ok_or_else(|| {
            bad(
                "That is not a method of the API.",
                "Use GET, HEAD, POST, PUT, PATCH, DELETE or OPTIONS.",
            )
        })?;
        Ok(Self {
            method,
            path: path.to_owned(),
            headers: HeaderMap::new(),
            body: None,
            stream: None,
            sent: Arc::default(),
        })
    }

    /// Takes `Name: value`. An error never repeats the value, which may be a secret.
    pub fn add_header(&mut self, line: &str) -> Result<(), Failure> {
        let header = line.split_once(':').and_then(|(name, value)| {
            let name = HeaderName::try_from(name.trim()).ok()?;
            Some((name, HeaderValue::from_bytes(value.trim().as_bytes()).ok()?))
        });
        let (name, value) = header.ok_or_else(|| {
            bad(
                "A header is not valid.",
                "Write it on one line, as \"Name: value\".",
            )
        })?;
        // Some servers read an underscore as a hyphen.
        let plain = name.as_str().replace('_', "-");
        let why = if NOT_THE_CALLERS.contains(&&*plain) {
            "the token and the server are always the profile's"
        } else if FRAMING.contains(&&*plain) {
            "Roomkey frames the request itself"
        } else {
            self.headers.append(name, value);
            return Ok(());
        };
        Err(bad(
            &format!("The header {name} cannot be set: {why}."),
            "Leave it out.",
        ))
    }

    pub fn method(&self) -> &Method {
        &self.method
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn headers(&self) -> &HeaderMap {
        &self.headers
    }

    pub fn only_reads(&self) -> bool {
        only_reads(&self.method, &self.path)
    }

    /// It goes as JSON, unless a header says otherwise.
    pub fn set_body(&mut self, body: Vec<u8>) {
        self.body = Some(body.into());
    }

    /// `attach` gives a request its body and length, afresh each time. It should count the bytes
    /// that go out in [`Self::sent`], or a long upload is taken for a server that does not answer.
    pub fn set_stream(
        &mut self,
        attach: impl Fn(reqwest::Request) -> Option<reqwest::Request> + Send + Sync + 'static,
    ) {
        self.stream = Some(Box::new(attach));
    }

    pub fn sent(&self) -> Arc<AtomicU64> {
        self.sent.clone()
    }

    fn finish(&self, mut request: reqwest::Request) -> Option<reqwest::Request> {
        request.headers_mut().extend(self.headers.clone());
        let Some(attach) = &self.stream else {
            return Some(request);
        };
        request.headers_mut().remove(CONTENT_LENGTH);
        self.sent.store(0, Relaxed);
        attach(request)
    }
}

impl Client {
    /// `path` may be a whole URL of this server, whose fragment is left out. Any status is a
    /// response, redirects included.
    pub async fn call(
        &self,
        method: &str,
        path: &str,
        token: &Secret,
        body: Option<Vec<u8>>,
    ) -> Result<reqwest::Response, Failure> {
        let whole = path
            .split_once('#')
            .filter(|_| url::Url::parse(path).is_ok());
        let mut call = Call::new(method, whole.map_or(path, |(url, _)| url))?;
        call.body = body.map(Into::into);
        self.make(&call, token).await
    }

    /// Any status is a response, redirects included.
    pub async fn make(&self, call: &Call, token: &Secret) -> Result<reqwest::Response, Failure> {
        let mut plan = self.link.plan()?;
        let request = Request {
            method: call.method.clone(),
            target: &own_target(&plan.server, &call.path)?,
            token: Some(token),
            body: call.body.clone(),
            finish: Some(&|request| call.finish(request)),
        };
        let stalled = Outage::new(too_slow(&plan), Delivery::Unknown);
        let mut sending = pin!(send::once(self, &mut plan, &request, CONNECT_TIMEOUT));
        let outcome = loop {
            let before = call.sent.load(Relaxed);
            match tokio::time::timeout(REPLY_TIMEOUT, &mut sending).await {
                Ok(outcome) => break outcome,
                Err(_) if call.sent.load(Relaxed) == before => break Err(stalled),
                Err(_) => {}
            }
        };
        outcome.map_err(|mut outage| {
            if outage.delivery == Delivery::Unknown && !call.only_reads() {
                outage.failure.next = Call::MAY_HAVE_ACTED.into();
            }
            outage.failure
        })
    }
}

/// TRACE, and its like under other names, would echo the token.
pub fn is_api_method(method: &Method) -> bool {
    matches!(
        *method,
        Method::GET
            | Method::HEAD
            | Method::POST
            | Method::PUT
            | Method::PATCH
            | Method::DELETE
            | Method::OPTIONS
    )
}

/// Whether a call looks safe to repeat. It is a guess for advice and for paging: what may pass the
/// guard is for `roomkey-access` to say.
pub fn only_reads(method: &Method, target: &str) -> bool {
    let path = target
        .split('?')
        .next()
        .unwrap_or_default()
        .trim_end()
        .trim_end_matches('/');
    let is_search = ["/list", "/activity/metrics", "/versions/usage"]
        .iter()
        .any(|end| path.ends_with(end));
    method.is_safe() || (*method == Method::POST && is_search)
}
