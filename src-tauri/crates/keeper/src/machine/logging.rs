//! The log file: one a day, seven kept.

use roomkey_protocol::internal::{Home, create_private_folder};
use tracing::level_filters::LevelFilter;
use tracing_appender::rolling::{Builder, Rotation};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Logs at the level in `ROOMKEY_LOG`, or `info`. A log that cannot be opened stops nothing.
pub fn start_logging(home: &Home) {
    let level = std::env::var("ROOMKEY_LOG")
        .ok()
        .and_then(|level| level.parse().ok());
    // Libraries are left out at every level: their traces hold headers and addresses with tokens.
    let ours = Targets::new().with_target("roomkey", level.unwrap_or(LevelFilter::INFO));
    let folder = home.log_folder();
    if create_private_folder(&folder).is_err() {
        return;
    }
    let files = Builder::new()
        .rotation(Rotation::DAILY)
        .filename_prefix("roomkey")
        .filename_suffix("log")
        .max_log_files(7)
        .build(folder);
    if let Ok(files) = files {
        let lines = tracing_subscriber::fmt::layer()
            .with_ansi(false)
            .with_writer(files);
        // Fails only when logging has already been started.
        let _ = tracing_subscriber::registry()
            .with(ours)
            .with(lines)
            .try_init();
    }
}
