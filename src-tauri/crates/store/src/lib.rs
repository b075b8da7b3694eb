//! What Roomkey keeps: configuration, state files and keyring entries.
