//! Replaces a file so that a kill at any moment leaves the old content or the new.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

use roomkey_protocol::internal::{Code, Failure, create_private_folder};

/// Two calls for one path must not overlap: the draft has a fixed name, so that kills leave one
/// stray file at most. With `durable`, the new content also survives a power cut.
pub(crate) fn replace(path: &Path, bytes: &[u8], durable: bool) -> io::Result<()> {
    let folder = path.parent().ok_or(ErrorKind::InvalidInput)?;
    if !folder.is_dir() {
        create_private_folder(folder)?;
    }
    let draft = path.with_added_extension("new");
    let outcome = write_private(&draft, bytes, durable).and_then(|()| rename(&draft, path));
    if outcome.is_err() {
        let _ = fs::remove_file(&draft);
    } else if durable && cfg!(unix) {
        // Some network file systems cannot sync a folder; the file is in place all the same.
        let _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
    }
    outcome
}

fn write_private(path: &Path, bytes: &[u8], durable: bool) -> io::Result<()> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = match options.open(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            fs::remove_file(path)?;
            options.open(path)?
        }
        opened => opened?,
    };
    file.write_all(bytes)?;
    if durable { file.sync_all() } else { Ok(()) }
}

/// On Windows a virus scanner or the indexer often holds a fresh file for a moment.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    let pauses: &[u64] = if cfg!(windows) {
        &[5, 20, 75, 200]
    } else {
        &[]
    };
    for pause in pauses {
        if fs::rename(from, to).is_ok() {
            return Ok(());
        }
        std::thread::sleep(Duration::from_millis(*pause));
    }
    fs::rename(from, to)
}

/// `None` in place of "not found", unless that may mean that `path` is out of reach. Windows says it
/// of a file server that is down, and every system of a link to a disk that is not mounted.
pub(crate) fn if_present<T>(path: &Path, outcome: io::Result<T>) -> io::Result<Option<T>> {
    let is_missing = |error: &io::Error| {
        error.kind() == ErrorKind::NotFound
            && (!cfg!(windows) || matches!(error.raw_os_error(), Some(2 | 3) | None))
    };
    let nearest_is_there = || {
        let nearest = path.ancestors().find(|it| it.symlink_metadata().is_ok());
        nearest.is_some_and(Path::exists)
    };
    match outcome {
        Err(error) if is_missing(&error) && nearest_is_there() => Ok(None),
        other => other.map(Some),
    }
}

/// `action` completes "Roomkey cannot …".
pub(crate) fn failure(code: Code, action: &str, path: &Path, error: &io::Error) -> Failure {
    let next = match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "Free some disk space.",
        ErrorKind::NotFound => {
            "If it is on a file server or another disk, connect that. Roomkey keeps trying."
        }
        _ => "Check that the file and its folder belong to you and are not read-only.",
    };
    let cause = format!("Roomkey cannot {action} {}: {error}.", path.display());
    Failure::new(code, cause, next)
}
