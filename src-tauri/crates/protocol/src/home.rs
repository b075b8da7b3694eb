//! Where one user's Roomkey keeps its files, and so where its programs find each other.

use std::path::{Path, PathBuf};

use crate::internal::{Code, Failure, digest};

/// The variable that moves everything into one folder.
pub const HOME_VARIABLE: &str = "ROOMKEY_HOME";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Home {
    config: PathBuf,
    state: PathBuf,
    moved_to: Option<PathBuf>,
}

impl Home {
    /// `ROOMKEY_HOME` if it is set, else the OS's folders. Creates nothing.
    #[doc(hidden)]
    pub fn of_this_user() -> Result<Self, Failure> {
        if let Some(folder) = std::env::var_os(HOME_VARIABLE).filter(|value| !value.is_empty()) {
            return Ok(Self::at(folder));
        }
        let (config, state) = os_folders().ok_or_else(|| {
            Failure::new(
                Code::Storage,
                "This account has no home folder.",
                "Set ROOMKEY_HOME to a folder that only you can read.",
            )
        })?;
        Ok(Self {
            config,
            state,
            moved_to: None,
        })
    }

    /// A home that keeps everything in `folder`, separate from the user's real profiles.
    pub fn at(folder: impl AsRef<Path>) -> Self {
        let folder = folder.as_ref();
        let absolute = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        let folder: PathBuf = absolute.components().collect();
        Self {
            config: folder.clone(),
            state: folder.join("state"),
            moved_to: Some(folder),
        }
    }

    /// The folder everything was moved to, if it was.
    pub fn moved_to(&self) -> Option<&Path> {
        self.moved_to.as_deref()
    }

    pub fn config_file(&self) -> PathBuf {
        self.config.join("config.toml")
    }

    pub fn state_folder(&self) -> &Path {
        &self.state
    }

    pub fn log_folder(&self) -> PathBuf {
        self.state.join("logs")
    }

    /// Holds the locks and the socket. It is not under `XDG_RUNTIME_DIR`, which cron lacks: a
    /// job there would start a second keeper, and the two would end each other's sessions.
    pub fn run_folder(&self) -> PathBuf {
        self.state.join("run")
    }

    /// A digest of a moved home's path, which keeps its keyring entries and pipe separate from
    /// those of other homes. Stored names depend on it, so it must never change.
    pub fn tag(&self) -> Option<String> {
        let path = self.moved_to.as_ref()?.to_string_lossy();
        let path = if cfg!(windows) {
            path.to_lowercase().into()
        } else {
            path
        };
        Some(digest(&path))
    }
}

/// The OS's folders for Roomkey's configuration and for its state, in that order.
#[cfg(not(windows))]
fn os_folders() -> Option<(PathBuf, PathBuf)> {
    let base = directories::BaseDirs::new()?;
    let state = match base.state_dir() {
        Some(folder) => folder.join("roomkey"),
        None => base.data_local_dir().join("roomkey").join("state"),
    };
    Some((base.config_dir().join("roomkey"), state))
}

/// State stays out of a roaming profile: a session belongs to one machine.
#[cfg(windows)]
#[expect(unsafe_code)]
fn os_folders() -> Option<(PathBuf, PathBuf)> {
    use std::os::windows::ffi::OsStringExt;
    use windows_sys::Win32::UI::Shell::{
        FOLDERID_LocalAppData, FOLDERID_RoamingAppData, KF_FLAG_DONT_VERIFY, SHGetKnownFolderPath,
    };

    // Windows is told not to verify that the folder exists. Otherwise it would give no path at all
    // for a folder on a file server that is down.
    let ours_in = |id| {
        let (mut text, user) = (std::ptr::null_mut(), std::ptr::null_mut());
        // SAFETY: on success the string ends with a zero. It is copied before it is freed.
        unsafe {
            let found = SHGetKnownFolderPath(id, KF_FLAG_DONT_VERIFY as u32, user, &mut text) == 0;
            let path = found.then(|| {
                let length = (0..).take_while(|&at| *text.add(at) != 0).count();
                std::ffi::OsString::from_wide(std::slice::from_raw_parts(text, length))
            });
            windows_sys::Win32::System::Com::CoTaskMemFree(text.cast());
            Some(PathBuf::from(path?).join("roomkey"))
        }
    };
    Some((
        ours_in(&FOLDERID_RoamingAppData)?,
        ours_in(&FOLDERID_LocalAppData)?.join("state"),
    ))
}

/// Creates a folder and its missing parents, and closes it to other users. On Windows it
/// inherits the ACL of the user's profile.
pub fn create_private_folder(folder: &Path) -> std::io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
        std::fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(folder)?;
        std::fs::set_permissions(folder, std::fs::Permissions::from_mode(0o700))
    }
    #[cfg(not(unix))]
    std::fs::create_dir_all(folder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_folder_are_one_home() {
        assert_eq!(Home::at("/a/./b/"), Home::at("/a//b"));
        assert_ne!(Home::at("/a/b").tag(), Home::at("/a/c").tag());
    }

    #[cfg(unix)]
    #[test]
    fn the_tag_in_stored_keyring_names_never_changes() {
        assert_eq!(Home::at("/srv/roomkey").tag().unwrap(), "dc5c6c5c328aceee");
    }
}
