//! One connection to an HTTP proxy, on which it is asked for the server. No request has a body.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use http::header::{CONNECTION, HOST, PROXY_AUTHORIZATION, USER_AGENT};
use http::{HeaderName, HeaderValue, Request, Response};
use http_body_util::{BodyExt, Empty, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http1::{Builder, Parts, SendRequest};
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use tokio::task::JoinHandle;
use url::Url;

use super::host_and_port;
use crate::link::tcp::ConnectError;

const PROXY_CONNECTION: HeaderName = HeaderName::from_static("proxy-connection");
const LONGEST_PAGE: usize = 1 << 20;

pub(super) struct Line {
    sender: SendRequest<Empty<Bytes>>,
    driver: JoinHandle<hyper::Result<Parts<TokioIo<TcpStream>>>>,
}

/// What a request says of who is asking.
pub(super) enum Proof {
    None,
    Password(HeaderValue),
    /// One leg of Negotiate or NTLM, which needs the connection to stay open.
    Handshake(HeaderValue),
}

pub(super) struct Answer(Response<Incoming>);

impl Line {
    pub async fn on(socket: TcpStream) -> Result<Self, ConnectError> {
        let mut builder = Builder::new();
        let opening = builder
            .title_case_headers(true)
            .allow_obsolete_multiline_headers_in_responses(true)
            .ignore_invalid_headers_in_responses(true)
            .handshake(TokioIo::new(socket));
        let (sender, connection) = opening.await?;
        let driver = tokio::spawn(connection.without_shutdown());
        Ok(Self { sender, driver })
    }

    pub async fn ask(&mut self, server: &Url, proof: Proof) -> Result<Answer, ConnectError> {
        let address = host_and_port(server);
        let mut request = match (server.scheme(), &proof) {
            ("https", _) => Request::connect(&address),
            // Some proxies turn HEAD away before they look at the password. That connection is not
            // used again, so the body does no harm.
            (_, Proof::Password(_)) => Request::get(server.as_str()),
            (_, Proof::None | Proof::Handshake(_)) => Request::head(server.as_str()),
        }
        .header(HOST, &address)
        .header(USER_AGENT, crate::link::USER_AGENT)
        .header(PROXY_CONNECTION, "keep-alive")
        .body(Empty::new())?;
        if let Proof::Password(value) | Proof::Handshake(value) = proof {
            request.headers_mut().insert(PROXY_AUTHORIZATION, value);
        }
        self.sender.ready().await?;
        Ok(Answer(self.sender.send_request(request).await?))
    }

    /// Takes the socket back. None if the proxy will accept no more requests on it.
    pub async fn into_socket(self, server: &Url, last: Answer) -> Option<TcpStream> {
        if server.scheme() != "https" && last.closes() {
            return None;
        }
        drop((last, self.sender));
        let parts = tokio::time::timeout(Duration::from_secs(5), self.driver).await;
        Some(parts.ok()?.ok()?.ok()?.io.into_inner())
    }
}

impl Answer {
    pub fn status(&self) -> u16 {
        self.0.status().as_u16()
    }

    pub fn offers(&self, header: HeaderName, scheme: &str) -> bool {
        self.parameter(header, scheme).is_some()
    }

    pub fn challenge(&self, header: HeaderName, scheme: &str) -> Option<Vec<u8>> {
        let token = BASE64_STANDARD.decode(self.parameter(header, scheme)?).ok();
        token.filter(|token| !token.is_empty())
    }

    /// Reads and discards the answer's body, so that the connection can carry the next request.
    pub async fn drain(self) -> Result<(), ConnectError> {
        Limited::new(self.0.into_body(), LONGEST_PAGE)
            .collect()
            .await?;
        Ok(())
    }

    fn closes(&self) -> bool {
        let says = |word| {
            [CONNECTION, PROXY_CONNECTION]
                .into_iter()
                .any(|it| self.offers(it, word))
        };
        says("close") || (self.0.version() < http::Version::HTTP_11 && !says("keep-alive"))
    }

    /// What follows `word` in a header that may list several, or be repeated.
    fn parameter(&self, header: HeaderName, word: &str) -> Option<&str> {
        let values = self.0.headers().get_all(header).into_iter();
        values
            .filter_map(|value| value.to_str().ok())
            .flat_map(|value| value.split(','))
            .map(|item| item.trim().split_once(' ').unwrap_or((item.trim(), "")))
            .find(|(first, _)| first.eq_ignore_ascii_case(word))
            .map(|(_, rest)| rest.trim())
    }
}
