//! The built programs.
