//! Profiles, settings and snapshots, as 0.2.0 had them.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::*;

/// One account on one Control Room.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Profile {
    /// Names the keyring entries and state files, so it outlives a rename.
    pub id: String,
    pub name: String,
    /// The server's origin, with no trailing slash.
    pub url: String,
    /// Empty only after a pasted token whose server never named its user.
    pub user: String,
    pub method: Method,
    pub production: bool,
    pub auto_sign_in: AutoSignIn,
    pub connection: Connection,
    /// The day the API key stops working, as `YYYY-MM-DD`, if the user wants a reminder.
    pub api_key_expires: Option<String>,
    /// Whether the gateway is on.
    pub gateway: bool,
    /// Chosen when the gateway is first turned on, and kept from then on.
    pub gateway_port: Option<u16>,
}

/// The item whose profile the user means by `name`. Names are unique whatever their case.
pub fn find_named<'a, T>(items: &'a [T], name: &str, profile: fn(&T) -> &Profile) -> Option<&'a T> {
    let name = name.trim().to_lowercase();
    items
        .iter()
        .find(|item| profile(item).name.to_lowercase() == name)
}

/// How a server is reached.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Connection {
    /// Allows plain `http` to a machine other than this one.
    pub allow_http: bool,
    /// Absolute path of a PEM or DER file, trusted beside the system's roots.
    pub ca_file: Option<String>,
    /// SHA-256 of the one certificate to trust.
    pub pin: Option<String>,
    pub proxy: Proxy,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "mode", rename_all = "snake_case")]
pub enum Proxy {
    #[default]
    System,
    None,
    /// `url` holds no credentials; the user's password is in the keyring.
    Manual {
        url: String,
        user: Option<String>,
    },
}

impl Proxy {
    pub const APPROVED: &str = "system+";

    pub fn follows_system(&self) -> bool {
        internal::Proxy::from(self.clone()).follows_system()
    }
}

/// Settings for all profiles. Start at login is not here: the OS keeps it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Settings {
    pub notifications: bool,
    /// A global shortcut for Copy token, such as `Ctrl+Alt+T`.
    pub copy_shortcut: Option<String>,
    /// Seconds between checks that a session still stands; 0 turns them off.
    pub check_seconds: u32,
    pub theme: Theme,
}

impl Default for Settings {
    fn default() -> Self {
        internal::Settings::default().into()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Snapshot {
    pub version: String,
    pub owner: Owner,
    pub default_profile: Option<String>,
    pub profiles: Vec<ProfileView>,
    pub settings: Settings,
    /// What is wrong with this machine (keyring, config file, tray host), one entry per code.
    pub conditions: Vec<Failure>,
}

impl Snapshot {
    pub fn has_condition(&self, code: Code) -> bool {
        self.conditions.iter().any(|it| it.code == code)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ProfileView {
    #[serde(flatten)]
    pub profile: Profile,
    pub state: State,
    /// Set in `signin_needed` alone.
    pub reason: Option<Reason>,
    /// Why the state is `retrying` or `signin_needed`, and what to do.
    pub problem: Option<Failure>,
    pub token: Option<TokenTimes>,
    pub storage: Storage,
    pub saved_secret: SavedSecret,
    /// The session is lost, and the next request for a token signs in with the saved secret.
    pub signs_in_on_demand: bool,
    /// Whether the user may hold several sessions; unknown before the first sign-in.
    pub multi_session: Option<bool>,
    pub api: Option<Api>,
    /// When the server last reported roles and permissions.
    pub access_confirmed_at: Option<UnixMs>,
    /// When the newest line of activity was written.
    pub activity_at: Option<UnixMs>,
    /// Set while the gateway listens.
    pub gateway_url: Option<String>,
    /// Set when the gateway is on and cannot listen.
    pub gateway_problem: Option<Failure>,
}
