//! A reply's body, which streams to the client a chunk at a time.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::header::{CACHE_CONTROL, CONTENT_TYPE};
use http::{HeaderValue, Response, StatusCode};
use hyper::body::{Body, Frame, Incoming, SizeHint};
use serde::Serialize;

use crate::mask::RealToken;
use crate::pool::Borrowed;
use crate::watchdog::OpenCall;

pub(crate) type ClientResponse = Response<Download>;

type Next = Poll<Option<Result<Frame<Bytes>, hyper::Error>>>;

/// A reply's body: the server's, or one of our own.
#[derive(Default)]
pub(crate) struct Download {
    /// Our own body, or bytes held back because they may be the start of the real token.
    waiting: Bytes,
    relay: Option<Relay>,
    pub call: Option<OpenCall>,
}

pub(crate) struct Relay {
    pub source: Incoming,
    pub token: Arc<RealToken>,
    /// Goes back to the pool when the body has ended.
    pub _connection: Borrowed,
}

impl From<Relay> for Download {
    fn from(relay: Relay) -> Self {
        Self {
            relay: Some(relay),
            ..Self::default()
        }
    }
}

pub(crate) fn empty(status: StatusCode) -> ClientResponse {
    let mut reply = ClientResponse::default();
    *reply.status_mut() = status;
    reply
}

pub(crate) fn json(status: StatusCode, content: &impl Serialize) -> ClientResponse {
    let mut reply = empty(status);
    reply.body_mut().waiting = serde_json::to_vec(content).unwrap_or_default().into();
    let headers = reply.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    reply
}

impl Body for Download {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(self: Pin<&mut Self>, context: &mut Context<'_>) -> Next {
        let this = self.get_mut();
        while let Some(relay) = &mut this.relay {
            let Some(frame) = ready!(Pin::new(&mut relay.source).poll_frame(context)) else {
                this.relay = None;
                break;
            };
            if let Some(call) = &this.call {
                call.step();
            }
            // Trailers are dropped, like the header that announces them.
            let Ok(mut chunk) = frame?.into_data() else {
                continue;
            };
            if !this.waiting.is_empty() {
                chunk = [std::mem::take(&mut this.waiting), chunk].concat().into();
            }
            chunk = relay.token.mask(chunk);
            if relay.source.is_end_stream() {
                this.relay = None;
            } else if let Some(start) = relay.token.may_begin_in(&chunk) {
                this.waiting = chunk.split_off(start);
            }
            if !chunk.is_empty() {
                return Poll::Ready(Some(Ok(Frame::data(chunk))));
            }
        }
        let last = std::mem::take(&mut this.waiting);
        Poll::Ready((!last.is_empty()).then(|| Ok(Frame::data(last))))
    }

    fn is_end_stream(&self) -> bool {
        self.waiting.is_empty()
            && self
                .relay
                .as_ref()
                .is_none_or(|relay| relay.source.is_end_stream())
    }

    fn size_hint(&self) -> SizeHint {
        let to_come = match &self.relay {
            Some(relay) => relay.source.size_hint().exact(),
            None => Some(0),
        };
        to_come.map_or_else(SizeHint::new, |size| {
            SizeHint::with_exact(size + self.waiting.len() as u64)
        })
    }
}
