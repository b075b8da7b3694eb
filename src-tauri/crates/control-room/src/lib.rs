//! The Control Room client: every reply becomes a typed outcome.
