//! The recent calls that the window shows. No query, header or body is ever kept.

use std::collections::VecDeque;

use http::{Method, StatusCode};
use roomkey_protocol::internal::{GatewayCall, UnixMs};
use roomkey_protocol::words::printable;

const CAPACITY: usize = 200;
const LONGEST_METHOD: usize = 10;
const LONGEST_PATH: usize = 200;

#[derive(Default)]
pub(crate) struct Journal(VecDeque<GatewayCall>);

impl Journal {
    pub fn note(
        &mut self,
        at: UnixMs,
        method: &Method,
        path: &str,
        status: StatusCode,
        millis: i64,
    ) {
        // The oldest entry's strings are used again, so a busy gateway allocates nothing here.
        let oldest = (self.0.len() == CAPACITY)
            .then(|| self.0.pop_front())
            .flatten();
        let (method_text, path_text) = oldest
            .map(|call| (call.method, call.path))
            .unwrap_or_default();
        self.0.push_back(GatewayCall {
            at,
            method: refill(method_text, method.as_str(), LONGEST_METHOD),
            // What follows a semicolon is a query by another name, and often a session id.
            path: refill(
                path_text,
                path.split([';', '&']).next().unwrap_or(path),
                LONGEST_PATH,
            ),
            status: status.as_u16(),
            millis: millis.try_into().unwrap_or(0),
        });
    }

    pub fn newest_first(&self) -> Vec<GatewayCall> {
        let shown = |call: &GatewayCall| GatewayCall {
            path: printable(&call.path),
            ..call.clone()
        };
        self.0.iter().rev().map(shown).collect()
    }
}

fn refill(mut buffer: String, text: &str, longest: usize) -> String {
    buffer.clear();
    buffer.push_str(&text[..text.floor_char_boundary(longest)]);
    buffer
}
