//! A request's body, which streams to the server a chunk at a time.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use bytes::{Bytes, BytesMut};
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use hyper::body::{Body, Frame, Incoming, SizeHint};

use crate::watchdog::Watchdog;

/// The largest body that is held, to be searched for a key or so that its call can be sent once more.
const MOST_KEPT: usize = 1024 * 1024;

pub(crate) struct Upload {
    /// What was read ahead, and goes first.
    ahead: Bytes,
    source: Option<Incoming>,
    watchdog: Arc<Watchdog>,
}

impl Upload {
    pub fn new(source: Incoming, watchdog: Arc<Watchdog>) -> Self {
        Self {
            ahead: Bytes::new(),
            source: Some(source),
            watchdog,
        }
    }

    /// Scripts often send JSON under no type or the wrong one, but then they know its length.
    pub fn may_be_json(&self, headers: &HeaderMap) -> bool {
        let kind = headers
            .get(CONTENT_TYPE)
            .map_or(&[][..], |it| it.as_bytes());
        let has = |word: &[u8]| {
            kind.windows(word.len())
                .any(|it| it.eq_ignore_ascii_case(word))
        };
        let is_whole = self.size_hint().exact().is_some();
        !self.is_end_stream() && (has(b"json") || (is_whole && !has(b"multipart")))
    }

    /// Returns all of the body if it is small enough, or else some or none of its start.
    pub async fn read_ahead(&mut self) -> Result<&[u8], hyper::Error> {
        let is_small = self.size_hint().lower() <= MOST_KEPT as u64;
        let mut read = BytesMut::from(std::mem::take(&mut self.ahead));
        while is_small && read.len() <= MOST_KEPT && !self.is_end_stream() {
            match poll_fn(|context| Pin::new(&mut *self).poll_frame(context)).await {
                Some(frame) => read.extend_from_slice(&frame?.into_data().unwrap_or_default()),
                None => self.source = None,
            }
        }
        self.source.take_if(|source| source.is_end_stream());
        self.ahead = read.freeze();
        Ok(&self.ahead)
    }

    /// A second body with the same bytes, if they are few enough.
    pub async fn copy(&mut self) -> Result<Option<Self>, hyper::Error> {
        self.read_ahead().await?;
        Ok(self.source.is_none().then(|| Self {
            ahead: self.ahead.clone(),
            source: None,
            watchdog: self.watchdog.clone(),
        }))
    }
}

impl Body for Upload {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, hyper::Error>>> {
        if !self.ahead.is_empty() {
            return Poll::Ready(Some(Ok(Frame::data(std::mem::take(&mut self.ahead)))));
        }
        let Some(source) = &mut self.source else {
            return Poll::Ready(None);
        };
        let frame = ready!(Pin::new(source).poll_frame(context));
        self.watchdog.step();
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.ahead.is_empty() && self.source.as_ref().is_none_or(Body::is_end_stream)
    }

    fn size_hint(&self) -> SizeHint {
        let to_come = (self.source.as_ref()).map_or(Some(0), |source| source.size_hint().exact());
        to_come.map_or_else(SizeHint::new, |size| {
            SizeHint::with_exact(size + self.ahead.len() as u64)
        })
    }
}
