//! The rules for refreshing and signing in again, with no I/O.
