//! Control Room permissions in plain words.
