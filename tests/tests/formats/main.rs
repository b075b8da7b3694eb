//! What each release stored, opened by today's app. See docs/reference/configuration.md for the formats.
#![cfg(target_os = "linux")]

mod fixture;
mod opening;
mod recording;
mod story;
