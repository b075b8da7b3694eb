//! `--output`: the reply waits in a file with no name, and is then written as by any other program.
//!
//! So even a kill leaves nothing behind, and the file keeps its owner, mode and links.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use roomkey_protocol::internal::{Code, Failure};

use crate::problem::Result;

pub struct Draft {
    pub content: File,
    path: PathBuf,
}

impl Draft {
    pub fn for_file(path: &Path, exists: bool) -> io::Result<Self> {
        let path = std::path::absolute(path)?;
        let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let content = match tempfile::tempfile_in(folder) {
            // A file may be writable in a folder that is not.
            Err(_) if exists => tempfile::tempfile(),
            beside => beside,
        }?;
        Ok(Self { content, path })
    }

    pub fn keep(mut self) -> Result<()> {
        ignore_interruptions();
        let is_new = fs::symlink_metadata(&self.path).is_err();
        let Err(error) = self.write_over() else {
            return Ok(());
        };
        if is_new {
            let _ = fs::remove_file(&self.path);
        }
        // As when Excel has opened the old file meanwhile.
        let next = match self.save_elsewhere() {
            Ok(copy) => format!("The reply is in {}.", copy.display()),
            Err(_) => {
                "Make room or close what has the file open, and call again if that is safe.".into()
            }
        };
        let cause = format!("{} could not be written: {error}.", self.path.display());
        Err(Failure::new(Code::Storage, cause, next))
    }

    /// What reaches past the old end goes first, so that a full disk leaves the old content whole.
    fn write_over(&mut self) -> io::Result<()> {
        let mut file =
            (File::options().write(true).create(true).truncate(false)).open(&self.path)?;
        let (old, new) = (file.metadata()?.len(), self.content.metadata()?.len());
        let mut copy = |file: &mut File, from, length| {
            self.content.seek(SeekFrom::Start(from))?;
            file.seek(SeekFrom::Start(from))?;
            io::copy(&mut (&self.content).take(length), file)
        };
        if let Err(error) = copy(&mut file, old, new.saturating_sub(old)) {
            return file.set_len(old).and(Err(error));
        }
        copy(&mut file, 0, old.min(new))?;
        file.set_len(new)
    }

    fn save_elsewhere(&mut self) -> io::Result<PathBuf> {
        let mut copy = tempfile::Builder::new()
            .prefix("roomkey-reply-")
            .tempfile()?;
        self.content.rewind()?;
        io::copy(&mut self.content, copy.as_file_mut())?;
        Ok(copy.keep()?.1)
    }
}

/// Half a file is worse than a command that ends a moment after Ctrl+C.
#[allow(unsafe_code)]
fn ignore_interruptions() {
    #[cfg(unix)]
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: ignoring a signal installs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
    #[cfg(windows)]
    // SAFETY: with no handler, the call only sets a flag of the process.
    unsafe {
        windows_sys::Win32::System::Console::SetConsoleCtrlHandler(None, 1)
    };
}
