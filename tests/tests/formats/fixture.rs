//! One release's folder: `home/` as Roomkey wrote it, and `recorded.json`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use roomkey_protocol::internal::UnixMs;
use roomkey_tests::desktop::{Desktop, Process};
use roomkey_tests::programs::{ScratchHome, program, wait_until};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Recorded {
    pub at: UnixMs,
    /// By account, without the prefix that depends on the home's path.
    pub keyring: BTreeMap<String, String>,
    /// What the profile `dev` handed out last, and until when it was promised.
    pub token: String,
    pub promised_until: UnixMs,
    pub gateway_key: String,
    pub activity: Vec<String>,
    /// Since 0.3.0.
    #[serde(default)]
    pub oversight: Option<Oversight>,
}

/// With this, `prod` is guarded, and `dev` has a key for a tool.
#[derive(Serialize, Deserialize)]
pub struct Oversight {
    pub tool_key: String,
    /// As `key list` and `log` printed them.
    pub keys: serde_json::Value,
    pub log: serde_json::Value,
}

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/fixtures")
}

/// Copies the files that are stored formats: the configuration, the log, and the state of profiles and accounts.
pub fn copy_home(from: &Path, to: &Path) {
    let copy = |file: &Path| {
        let copy = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    };
    let inside = |folder: &Path| {
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    copy(&from.join("config.toml"));
    for entry in inside(&from.join("state")) {
        let name = entry.file_name().unwrap().to_string_lossy();
        if name.starts_with("profile-") || name == "record" {
            inside(&entry).for_each(|file| copy(&file));
        } else if name.ends_with(".json") {
            copy(&entry);
        }
    }
}

pub fn account_prefix(home: &ScratchHome) -> String {
    home.home().tag().unwrap() + "/"
}

/// The tray app and not the agent, since only the app gives reminders.
pub fn start_app(desktop: &Desktop, home: &ScratchHome) -> Process {
    let mut command = home.command(program("roomkey-tray"));
    let app = desktop
        .spawn(desktop.apply(&mut command).arg("--hidden"))
        .unwrap();
    wait_until("the app to listen", || home.has_keeper());
    app
}
