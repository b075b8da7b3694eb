//! `config.toml`, which both Roomkey and its user edit.

mod edit;
mod fields;
mod read;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::PathBuf;
use std::time::SystemTime;

use roomkey_protocol::{Code, Failure, Home, Profile, Settings};

use crate::files::{self, if_present};
use crate::text::{BadLine, Encoding};

const VERSION: i64 = 1;
const LARGEST: u64 = 4 << 20;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Config {
    /// A profile's name. After a hand edit it may name none of `profiles`.
    pub default_profile: Option<String>,
    pub settings: Settings,
    /// Ids are unique and safe in file names, and names are unique whatever their case.
    /// Addresses, pins and proxies are as the file has them.
    pub profiles: Vec<Profile>,
}

/// What is wrong with the file, and where.
struct Mistake {
    line: usize,
    cause: String,
    next: String,
}

pub struct ConfigFile {
    path: PathBuf,
    seen: Option<Stamp>,
}

#[derive(PartialEq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
}

impl ConfigFile {
    pub fn new(home: &Home) -> Self {
        Self {
            path: home.config_file(),
            seen: None,
        }
    }

    /// A missing file is the default configuration.
    pub fn load(&mut self) -> Result<Config, Failure> {
        // Taken first, so that an edit during the read is noticed next time.
        self.seen = self.stamp();
        let (text, _) = self.text()?;
        read::config(&text).map_err(|mistake| self.report(mistake))
    }

    /// Whether the file was edited since the last `load` or `update`. One `stat`.
    pub fn changed(&self) -> bool {
        self.stamp() != self.seen
    }

    /// Applies `change` to what the file holds now, and rewrites only the values that differ.
    /// A broken or newer file is left alone.
    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Config) -> Result<(), Failure>,
    ) -> Result<Config, Failure> {
        let stamp = self.stamp();
        let (text, encoding) = self.text()?;
        let old = read::config(&text).map_err(|mistake| self.report(mistake))?;
        let mut new = old.clone();
        change(&mut new)?;
        if new == old {
            self.seen = stamp;
            return Ok(old);
        }
        let edited = edit::apply(&text, &old, &new);
        // Never write what the next start would refuse.
        let saved = read::config(&edited).map_err(|mistake| {
            let cause = format!("The change was not saved: {}", mistake.cause);
            Failure::new(Code::BadInput, cause, mistake.next)
        })?;
        self.save(&encoding.encode(&edited))
            .map_err(|error| files::failure(Code::Config, "write", &self.path, &error))?;
        self.seen = self.stamp();
        Ok(saved)
    }

    fn stamp(&self) -> Option<Stamp> {
        let metadata = fs::metadata(&self.path).ok()?;
        Some(Stamp {
            modified: metadata.modified().ok(),
            length: metadata.len(),
        })
    }

    fn text(&self) -> Result<(String, Encoding), Failure> {
        let bytes = self
            .bytes()
            .map_err(|error| files::failure(Code::Config, "read", &self.path, &error))?;
        if bytes.len() as u64 > LARGEST {
            return Err(Failure::new(
                Code::Config,
                format!(
                    "{} is larger than {} MB.",
                    self.path.display(),
                    LARGEST >> 20
                ),
                "Put the right file there, or move this one away to start afresh.",
            ));
        }
        let encoding = Encoding::of(&bytes);
        let text = encoding.decode(&bytes).map_err(|BadLine(line)| {
            self.report(Mistake {
                line,
                cause: "this is not UTF-8 or UTF-16 text.".into(),
                next: "Save the file as UTF-8.".into(),
            })
        })?;
        Ok((text, encoding))
    }

    fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(file) = if_present(File::open(&self.path))? {
            file.take(LARGEST + 1).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }

    fn save(&self, bytes: &[u8]) -> io::Result<()> {
        // A link into a dotfiles folder stays a link.
        let path = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
        if fs::metadata(&path).is_ok_and(|file| file.permissions().readonly()) {
            return Err(io::Error::new(
                ErrorKind::PermissionDenied,
                "it is read-only",
            ));
        }
        files::replace(&path, bytes, true)
    }

    fn report(&self, Mistake { line, cause, next }: Mistake) -> Failure {
        let cause = format!("{}, line {line}: {cause}", self.path.display());
        Failure::new(Code::Config, cause, next)
    }
}
