//! What one client may take.

use std::time::Duration;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    /// The request line and headers together, in bytes.
    pub header_size: usize,
    pub connections: usize,
    /// From connecting to the end of the first request's headers.
    pub first_request: Duration,
    /// From the end of one call to the end of the next one's headers.
    pub idle: Duration,
    /// Within a call, with no byte moving either way.
    pub stalled: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            header_size: 32 * 1024,
            // Each takes two sockets, and macOS gives an app 256 files in all.
            connections: if cfg!(target_os = "macos") { 96 } else { 256 },
            first_request: Duration::from_secs(10),
            idle: Duration::from_secs(120),
            stalled: Duration::from_secs(600),
        }
    }
}
