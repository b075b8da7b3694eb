//! The loopback gateway: one address and key that never go stale.
