//! Where a reply goes: byte for byte into a pipe or a file, and laid out on a terminal.

use std::fs::{self, File};
use std::io::{self, IsTerminal, stdout};
use std::path::{Path, PathBuf};

use roomkey_protocol::internal::{Code, Failure};
use tempfile::NamedTempFile;

use super::jq::Filter;
use super::layout::for_reading;
use crate::problem::{Result, usage};
use crate::terminal::{caution, data};

const MOST_SHOWN: usize = 8 * 1024 * 1024;

/// Dropped unfinished, it leaves a file as it was.
pub struct Output {
    place: Place,
    /// The `--jq` filter, and the reply so far: the filter needs the whole reply.
    filter: Option<(Filter, Vec<u8>)>,
}

enum Place {
    Pipe,
    Terminal(Vec<u8>),
    File {
        draft: NamedTempFile,
        path: PathBuf,
    },
    /// Such as /dev/null, which must not be replaced.
    Device(File),
}

impl Output {
    pub fn prepare(path: Option<&Path>, filter: Option<&str>) -> Result<Self> {
        let filter = filter.map(Filter::compile).transpose()?;
        let place = match path.filter(|path| *path != "-") {
            Some(path) => Place::open(path).map_err(|error| {
                let cause = format!("{} cannot be written: {}.", path.display(), error.kind());
                usage(
                    cause,
                    "Give --output a file in a folder that you may write to.",
                )
            })?,
            None if stdout().is_terminal() => Place::Terminal(Vec::new()),
            None => Place::Pipe,
        };
        Ok(Self {
            place,
            filter: filter.map(|filter| (filter, Vec::new())),
        })
    }

    /// Whether the reply goes to stdout as it is.
    pub fn is_plain(&self) -> bool {
        self.filter.is_none() && matches!(self.place, Place::Pipe | Place::Terminal(_))
    }

    /// False when no more is wanted.
    pub fn write(&mut self, bytes: &[u8]) -> Result<bool> {
        match &mut self.filter {
            Some((_, reply)) => reply.extend_from_slice(bytes),
            None => return self.place.write(bytes),
        }
        Ok(true)
    }

    pub fn finish(mut self) -> Result<()> {
        if let Some((filter, reply)) = &self.filter {
            self.place.write(&filter.apply(reply)?)?;
        }
        match self.place {
            Place::Pipe | Place::Device(_) => Ok(()),
            Place::Terminal(held) => match str::from_utf8(&held) {
                Ok(text) if held.len() <= MOST_SHOWN => data::print(for_reading(text)),
                _ => {
                    caution(
                        "The reply is not text, or is too long for a terminal. Use --output FILE.",
                    );
                    Ok(())
                }
            },
            Place::File { draft, path } => keep(draft, &path),
        }
    }
}

impl Place {
    fn open(path: &Path) -> io::Result<Self> {
        let mut draft = tempfile::Builder::new();
        let path = match File::options().write(true).open(path) {
            Ok(old) if old.metadata().is_ok_and(|about| about.is_file()) => {
                draft.permissions(old.metadata()?.permissions());
                fs::canonicalize(path)?
            }
            Ok(device) => return Ok(Self::Device(device)),
            Err(error) if error.kind() == io::ErrorKind::NotFound && names_a_file(path) => {
                std::path::absolute(path)?
            }
            Err(error) => return Err(error),
        };
        let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let draft = draft
            .prefix("roomkey-")
            .suffix(".part")
            .tempfile_in(folder)?;
        Ok(Self::File { draft, path })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<bool> {
        match self {
            Self::Pipe => data::write_to(stdout().lock(), bytes),
            Self::File { draft, .. } => data::write_to(draft, bytes),
            Self::Device(device) => data::write_to(device, bytes),
            Self::Terminal(held) => {
                held.extend_from_slice(bytes);
                Ok(held.len() <= MOST_SHOWN)
            }
        }
    }
}

fn names_a_file(path: &Path) -> bool {
    path.file_name().is_some() && !path.to_string_lossy().ends_with(std::path::is_separator)
}

fn keep(draft: NamedTempFile, path: &Path) -> Result<()> {
    let Err(refused) = draft.persist(path) else {
        return Ok(());
    };
    // As when Excel has opened the old file meanwhile.
    let next = match refused.file.keep() {
        Ok((_, draft)) => format!("The reply is in {}.", draft.display()),
        Err(_) => "Close what has the file open, and call again if that is safe.".into(),
    };
    let cause = format!(
        "{} could not be replaced: {}.",
        path.display(),
        refused.error
    );
    Err(Failure::new(Code::Storage, cause, next))
}
