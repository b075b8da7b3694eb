//! An owner-only file that grows by a line at a time.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::PathBuf;

use roomkey_protocol::internal::{Code, Failure, Home, create_private_folder};

use crate::files::{self, if_present};

/// `record/<name>.jsonl` in the state folder. Calls for one file must not overlap.
pub struct LineFile(PathBuf);

impl LineFile {
    pub fn new(home: &Home, name: &str) -> Self {
        Self(home.state_folder().join(format!("record/{name}.jsonl")))
    }

    /// Returns the file's new size. With `durable`, the lines survive a power cut.
    pub fn append(&self, lines: &[String], durable: bool) -> Result<u64, Failure> {
        let append = || {
            if !self.0.exists() {
                create_private_folder(self.0.parent().ok_or(io::ErrorKind::InvalidInput)?)?;
                files::replace(&self.0, b"", durable)?;
            }
            let mut file = OpenOptions::new().append(true).open(&self.0)?;
            file.write_all(text_of(lines).as_bytes())?;
            if durable {
                file.sync_data()?;
            }
            Ok(file.metadata()?.len())
        };
        append().map_err(|error| self.cannot("write", &error))
    }

    pub fn read(&self) -> Result<Vec<String>, Failure> {
        let bytes = if_present(&self.0, fs::read(&self.0));
        let bytes = bytes.map_err(|error| self.cannot("read", &error))?;
        let text = String::from_utf8_lossy(bytes.as_deref().unwrap_or_default());
        let lines = text.lines().filter(|line| !line.is_empty());
        Ok(lines.map(str::to_owned).collect())
    }

    pub fn replace(&self, lines: &[String]) -> Result<(), Failure> {
        let replaced = files::replace(&self.0, text_of(lines).as_bytes(), true);
        replaced.map_err(|error| self.cannot("write", &error))
    }

    fn cannot(&self, action: &str, error: &io::Error) -> Failure {
        files::failure(Code::Storage, action, &self.0, error)
    }
}

/// The line break comes first, so that a line which a full disk cut short cannot spoil the next.
fn text_of(lines: &[String]) -> String {
    lines.iter().flat_map(|line| ["\n", line]).collect()
}
