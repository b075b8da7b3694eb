//! The real token: as a header on the way out, and as something to blot out of what comes back.

use bytes::{Bytes, BytesMut};
use http::HeaderValue;
use memchr::memmem::Finder;
use roomkey_protocol::internal::Secret;

/// Made once per rotation.
pub(crate) struct RealToken {
    pub header: HeaderValue,
    finder: Finder<'static>,
}

impl RealToken {
    pub fn new(token: &Secret) -> Option<Self> {
        let mut header = HeaderValue::from_str(token.expose())
            .ok()
            .filter(|h| !h.is_empty())?;
        header.set_sensitive(true);
        let finder = Finder::new(token.expose()).into_owned();
        Some(Self { header, finder })
    }

    pub fn is(&self, token: &Secret) -> bool {
        self.header == token.expose()
    }

    pub fn appears_in(&self, text: &[u8]) -> bool {
        text.len() >= self.header.len() && self.finder.find(text).is_some()
    }

    /// Replaces the token with as many asterisks, so that `Content-Length` stays true.
    pub fn mask(&self, chunk: Bytes) -> Bytes {
        if !self.appears_in(&chunk) {
            return chunk;
        }
        let mut masked = BytesMut::from(&chunk[..]);
        for start in self.finder.find_iter(&chunk) {
            masked[start..start + self.header.len()].fill(b'*');
        }
        masked.freeze()
    }

    /// Where the token may begin at the end of `chunk`, to go on in the next one.
    pub fn may_begin_in(&self, chunk: &[u8]) -> Option<usize> {
        let token = self.header.as_bytes();
        let from = chunk.len().saturating_sub(token.len());
        memchr::memchr_iter(token[0], &chunk[from..])
            .map(|offset| from + offset)
            .find(|&start| token.starts_with(&chunk[start..]))
    }
}
