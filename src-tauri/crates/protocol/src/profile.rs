//! What the user sets: profiles and settings.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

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
    /// Only reads pass, and scripts get no real token, unless a person lifts it for a time.
    #[serde(default)]
    pub guard: bool,
    pub auto_sign_in: AutoSignIn,
    pub connection: Connection,
    /// The day the API key stops working, as `YYYY-MM-DD`, if the user wants a reminder.
    pub api_key_expires: Option<String>,
    /// The user chose not to have the API key saved.
    #[serde(default)]
    pub forgets_api_key: bool,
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    #[default]
    ApiKey,
    Password,
    Token,
    /// On Control Room's own page, in a window of the tray app.
    Web,
    /// Like `Web`, but as the account that is signed in to Windows.
    WebAsWindowsUser,
    /// In the user's browser, whose session the profile shares through the extension.
    Browser,
}

impl Method {
    pub fn is_web(self) -> bool {
        matches!(self, Self::Web | Self::WebAsWindowsUser)
    }

    /// Whether the user signs in on a page, for which the sign-in waits.
    pub fn has_page(self) -> bool {
        self.is_web() || self == Self::Browser
    }

    /// Whether the secret is a token, which cannot fail a sign-in.
    pub fn takes_token(self) -> bool {
        self == Self::Token || self.has_page()
    }
}

/// When Roomkey may use a saved secret without being told to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum AutoSignIn {
    /// Never in a way that ends a session the user may be working in.
    #[default]
    Safe,
    /// Whenever the session is lost, at most once per token lifetime.
    Always,
    Never,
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

/// A `url` holds no credentials. The `user`'s password is in the keyring.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "mode", rename_all = "snake_case")]
pub enum Proxy {
    #[default]
    System,
    None,
    Manual {
        url: String,
        user: Option<String>,
    },
    /// Follows the system's settings. When they lead to this proxy, it is given NTLM or the saved
    /// password even if the network named it.
    Approved {
        url: String,
        user: Option<String>,
    },
}

/// Comes before the address of an approved proxy, wherever a proxy is typed or stored.
const APPROVED: &str = "system+";

impl Proxy {
    /// Reads the value of `--proxy`, or of `proxy` in `config.toml`. The address is not checked.
    pub fn from_setting(text: &str, user: Option<String>) -> Self {
        match text.trim().to_ascii_lowercase().as_str() {
            "system" => Self::System,
            "none" => Self::None,
            _ => Self::at(text, user),
        }
    }

    /// Reads `ADDRESS` or `system+ADDRESS`.
    pub fn at(text: &str, user: Option<String>) -> Self {
        match text.trim_start().split_at_checked(APPROVED.len()) {
            Some((start, url)) if start.eq_ignore_ascii_case(APPROVED) => Self::Approved {
                url: url.into(),
                user,
            },
            _ => Self::Manual {
                url: text.into(),
                user,
            },
        }
    }

    /// The text that [`Self::from_setting`] reads.
    pub fn setting(&self) -> String {
        match self {
            Self::System => "system".into(),
            Self::None => "none".into(),
            Self::Manual { url, .. } => url.clone(),
            Self::Approved { url, .. } => format!("{APPROVED}{url}"),
        }
    }

    pub fn user(&self) -> Option<&str> {
        match self {
            Self::System | Self::None => None,
            Self::Manual { user, .. } | Self::Approved { user, .. } => user.as_deref(),
        }
    }

    pub fn follows_system(&self) -> bool {
        matches!(self, Self::System | Self::Approved { .. })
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
        Self {
            notifications: true,
            copy_shortcut: None,
            check_seconds: 60,
            theme: Theme::System,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

/// The generation of sign-in and refresh routes a server speaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Api {
    V1,
    V2,
}
