//! The one process that owns a user's sessions.
