//! What a profile remembers between runs, apart from its secrets.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use roomkey_protocol::internal::{Code, Failure, Home};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::files::{self, if_present};
use crate::names::is_id;

const VERSION: u64 = 1;
/// Keeps an id such as `con` or `nul` from naming a Windows device.
const PREFIX: &str = "profile-";

/// Versioned, owner-only JSON files: `profile-<id>/<kind>.json` in the state folder.
#[derive(Clone)]
pub struct StateFiles {
    folder: PathBuf,
    writing: Arc<Mutex<()>>,
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    version: u64,
    value: T,
}

#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

impl StateFiles {
    pub fn new(home: &Home) -> Self {
        Self {
            folder: home.state_folder().to_owned(),
            writing: Arc::default(),
        }
    }

    /// A damaged file is an error here, and the next write replaces it.
    pub fn read<T: DeserializeOwned>(&self, id: &str, kind: &str) -> Result<Option<T>, Failure> {
        self.read_file(self.file(id, kind)?)
    }

    /// Reads a file that belongs to no one profile: `<kind>.json` in the state folder.
    pub fn read_shared<T: DeserializeOwned>(&self, kind: &str) -> Result<Option<T>, Failure> {
        self.read_file(self.shared_file(kind)?)
    }

    fn read_file<T: DeserializeOwned>(&self, path: PathBuf) -> Result<Option<T>, Failure> {
        let Some(bytes) = if_present(&path, fs::read(&path)).map_err(cannot("read", &path))? else {
            return Ok(None);
        };
        refuse_newer(&path, &bytes)?;
        match serde_json::from_slice::<Envelope<T>>(&bytes) {
            Ok(envelope) => Ok(Some(envelope.value)),
            Err(_) => Err(Failure::new(
                Code::Storage,
                format!("{} is damaged.", path.display()),
                "Roomkey writes it afresh; sign in again if it asks.",
            )),
        }
    }

    /// With `durable` the call waits for the disk, and the value survives a power cut.
    pub fn write<T: Serialize>(
        &self,
        id: &str,
        kind: &str,
        value: &T,
        durable: bool,
    ) -> Result<(), Failure> {
        self.write_file(self.file(id, kind)?, value, durable)
    }

    pub fn write_shared<T: Serialize>(
        &self,
        kind: &str,
        value: &T,
        durable: bool,
    ) -> Result<(), Failure> {
        self.write_file(self.shared_file(kind)?, value, durable)
    }

    fn write_file<T: Serialize>(
        &self,
        path: PathBuf,
        value: &T,
        durable: bool,
    ) -> Result<(), Failure> {
        let version = VERSION;
        let bytes = serde_json::to_vec(&Envelope { version, value })
            .map_err(|error| cannot("write", &path)(error.into()))?;
        let _turn = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(old) =
            if_present(&path, read_unless_ours(&path)).map_err(cannot("read", &path))?
        {
            refuse_newer(&path, &old)?;
        }
        files::replace(&path, &bytes, durable).map_err(cannot("write", &path))
    }

    /// Removes every file of a profile.
    pub fn remove(&self, id: &str) -> Result<(), Failure> {
        let folder = self.profile_folder(id)?;
        let _turn = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        if_present(&folder, fs::remove_dir_all(&folder)).map_err(cannot("remove", &folder))?;
        Ok(())
    }

    /// The id of every profile that has a state folder, sorted. Empty if the state folder cannot be
    /// listed.
    pub fn ids(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut ids: Vec<String> = entries
            .filter_map(|entry| Some(entry.file_name().to_str()?.strip_prefix(PREFIX)?.to_owned()))
            .filter(|id| is_id(id))
            .collect();
        ids.sort();
        ids
    }

    fn profile_folder(&self, id: &str) -> Result<PathBuf, Failure> {
        Ok(self.folder.join(format!("{PREFIX}{}", file_word(id)?)))
    }

    fn shared_file(&self, kind: &str) -> Result<PathBuf, Failure> {
        Ok(self.folder.join(format!("{}.json", file_word(kind)?)))
    }

    fn file(&self, id: &str, kind: &str) -> Result<PathBuf, Failure> {
        Ok(self
            .profile_folder(id)?
            .join(format!("{}.json", file_word(kind)?)))
    }
}

fn file_word(word: &str) -> Result<&str, Failure> {
    if is_id(word) {
        return Ok(word);
    }
    Err(Failure::new(
        Code::Storage,
        format!("{word:?} cannot be part of a file name."),
        "Check the profile's id in config.toml.",
    ))
}

/// Stops after the first bytes if they show this version, since a file can run to megabytes.
fn read_unless_ours(path: &Path) -> io::Result<Vec<u8>> {
    let ours = format!("{{\"version\":{VERSION},");
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    file.by_ref()
        .take(ours.len() as u64)
        .read_to_end(&mut bytes)?;
    if bytes != ours.as_bytes() {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn refuse_newer(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    match serde_json::from_slice(bytes) {
        Ok(Versioned { version }) if version > VERSION => Err(Failure::new(
            Code::Storage,
            format!("{} was written by a newer Roomkey.", path.display()),
            "Upgrade Roomkey. Until then the file is left as it is.",
        )),
        _ => Ok(()),
    }
}

fn cannot<'a>(action: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Failure + 'a {
    move |error| files::failure(Code::Storage, action, path, &error)
}
