//! `config.toml`, which both Roomkey and its user edit.

mod edit;
mod fields;
mod read;
mod stamp;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use roomkey_protocol::internal::{Code, Failure, Home, Profile, Remedy, Settings};

use crate::files::{self, if_present};
use crate::text::{BadLine, Encoding};
use stamp::{Stamp, Watch};

const VERSION: i64 = 1;
const LARGEST: u64 = 4 << 20;
/// An editor may save in several steps, and half a file can be valid. So an edit counts only once the
/// file has stayed the same for this long.
const REST: Duration = Duration::from_millis(500);
/// Replaces `REST` for a file that is empty or gone, which is far more often the first step of a
/// save than its last.
const REST_WHEN_EMPTY: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Config {
    /// A profile's name. After a hand edit it may name none of `profiles`.
    pub default_profile: Option<String>,
    pub settings: Settings,
    /// Ids are unique and safe in file names, and names are unique whatever their case.
    /// Addresses, pins and proxies are as the file has them.
    pub profiles: Vec<Profile>,
}

/// What has become of the file since it was last read or written.
#[derive(Debug, PartialEq)]
pub enum Edit {
    None,
    /// It has changed, and whoever saves it may not have finished.
    UnderWay,
    Finished(Result<Config, Failure>),
}

/// What is wrong with the file, and where.
struct Mistake {
    line: usize,
    cause: String,
    next: String,
}

pub struct ConfigFile {
    path: PathBuf,
    /// The file's stamp when it was last read or written, or `Some(None)` if it was missing. None
    /// until a read succeeds, so that a read that failed is tried again.
    seen: Option<Option<Stamp>>,
    /// The edit that is under way, and since when the file has looked so.
    unsettled: Option<(Option<Stamp>, Instant)>,
    was_there: bool,
    ignored: Option<Failure>,
    guard_lines: usize,
    watch: Watch,
}

impl ConfigFile {
    pub fn new(home: &Home) -> Self {
        Self {
            path: home.config_file(),
            seen: None,
            unsettled: None,
            was_there: false,
            ignored: None,
            guard_lines: 0,
            watch: Watch::default(),
        }
    }

    /// A missing file is the default configuration.
    pub fn load(&mut self) -> Result<Config, Failure> {
        // Taken first, so that an edit during the read is noticed next time.
        let stamp = Stamp::of(&self.path);
        self.seen = None;
        let bytes = self.bytes()?;
        (self.seen, self.was_there) = (Some(stamp), !bytes.is_empty());
        let (text, _) = self.text(&bytes)?;
        self.read(&text)
    }

    /// The first value that was passed over when the file was last read. It cannot affect safety.
    pub fn ignored(&self) -> Option<&Failure> {
        self.ignored.as_ref()
    }

    /// How many profiles the last text that was read may have meant to guard, even if it is broken.
    pub fn guards_meant(&self) -> usize {
        self.guard_lines
    }

    /// Whether the file was edited since the last `load` or `update`. Costs one `stat`, and is
    /// false while that `stat` has not returned, as when a file server is down.
    pub fn changed(&self) -> bool {
        self.unseen_stamp().is_some()
    }

    fn unseen_stamp(&self) -> Option<Option<Stamp>> {
        (self.watch.stamp(&self.path)).filter(|it| Some(*it) != self.seen)
    }

    /// Reads the file if an edit of it has finished. With no edit, it costs what [`Self::changed`] does.
    pub fn follow(&mut self, now: Instant) -> Edit {
        let Some(stamp) = self.unseen_stamp() else {
            self.unsettled = None;
            return Edit::None;
        };
        let since = self.unsettled.filter(|(earlier, _)| *earlier == stamp);
        let since = since.map_or(now, |(_, since)| since);
        self.unsettled = Some((stamp, since));
        let rest = if stamp.is_none_or(Stamp::is_empty) {
            REST_WHEN_EMPTY
        } else {
            REST
        };
        if now.duration_since(since) < rest {
            return Edit::UnderWay;
        }
        let config = self.load();
        if Stamp::of(&self.path) != stamp {
            self.seen = None;
            return Edit::UnderWay;
        }
        Edit::Finished(config)
    }

    /// Whether the file is there with nothing in it, as it is in the middle of some saves.
    pub fn is_empty(&self) -> bool {
        Stamp::of(&self.path).is_some_and(Stamp::is_empty)
    }

    fn read(&mut self, text: &str) -> Result<Config, Failure> {
        self.guard_lines = read::guard_lines(text);
        let (config, ignored) = read::config(text).map_err(|mistake| self.report(mistake))?;
        let report = |mistake| self.report(mistake).with(Remedy::CorrectIgnoredSetting);
        self.ignored = ignored.into_iter().next().map(report);
        Ok(config)
    }

    /// Applies `change` to what the file holds now, and rewrites only the values that differ.
    /// A broken or newer file is left alone.
    pub fn update(
        &mut self,
        change: impl FnOnce(&mut Config) -> Result<(), Failure>,
    ) -> Result<Config, Failure> {
        let stamp = Stamp::of(&self.path);
        let (text, encoding) = self.text(&self.bytes()?)?;
        let old = self.read(&text)?;
        let mut new = old.clone();
        change(&mut new)?;
        if new == old {
            self.seen = Some(stamp);
            return Ok(old);
        }
        let edited = edit::apply(&text, &old, &new);
        // Never write what the next start would refuse.
        read::config(&edited).map_err(|mistake| {
            let cause = format!("The change was not saved: {}", mistake.cause);
            Failure::new(Code::BadInput, cause, mistake.next)
        })?;
        self.save(&encoding.encode(&edited))
            .map_err(|error| files::failure(Code::Config, "write", &self.path, &error))?;
        (self.seen, self.was_there) = (Some(Stamp::of(&self.path)), true);
        self.read(&edited)
    }

    fn text(&self, bytes: &[u8]) -> Result<(String, Encoding), Failure> {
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
        let encoding = Encoding::of(bytes);
        let text = encoding.decode(bytes).map_err(|BadLine(line)| {
            self.report(Mistake {
                line,
                cause: "this is not UTF-8 or UTF-16 text.".into(),
                next: "Save the file as UTF-8.".into(),
            })
        })?;
        Ok((text, encoding))
    }

    fn bytes(&self) -> Result<Vec<u8>, Failure> {
        let read = || {
            let mut bytes = Vec::new();
            match if_present(&self.path, File::open(&self.path))? {
                Some(file) => drop(file.take(LARGEST + 1).read_to_end(&mut bytes)?),
                // Its folder went with it, as when a disk is unmounted.
                None if self.was_there && !self.path.parent().is_some_and(Path::is_dir) => {
                    return Err(io::Error::new(ErrorKind::NotFound, "its folder is gone"));
                }
                None => {}
            }
            Ok(bytes)
        };
        read().map_err(|error| files::failure(Code::Config, "read", &self.path, &error))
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
