//! The secret-free picture that tray, window and command line all render.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::internal::{
    Api, Code, CompanyPolicy, Failure, GuardRequest, Level, Managed, Profile, RightsTold, Settings,
    Sharing, UnixMs,
};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Snapshot {
    pub version: String,
    pub owner: Owner,
    pub default_profile: Option<String>,
    pub profiles: Vec<ProfileView>,
    pub settings: Settings,
    /// What is wrong with this machine (keyring, config file, tray host), one entry per code.
    pub conditions: Vec<Failure>,
    #[serde(default)]
    pub guard_request: Option<GuardRequest>,
    #[serde(default)]
    pub policy: CompanyPolicy,
}

/// Which program holds the sessions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Owner {
    Tray,
    #[default]
    Agent,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ProfileView {
    #[serde(flatten)]
    pub profile: Profile,
    pub state: State,
    /// Set in `signin_needed` alone.
    pub reason: Option<Reason>,
    /// Why the state is `retrying` or `signin_needed`, or the server is not allowed, and what to do.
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
    /// When they last differed from those before.
    #[serde(default)]
    pub access_changed_at: Option<UnixMs>,
    #[serde(default)]
    pub rights_told: RightsTold,
    /// When the newest line of activity was written.
    pub activity_at: Option<UnixMs>,
    /// Set if the profile shares the browser's session. A check does not show in it.
    #[serde(default)]
    pub sharing: Option<Sharing>,
    /// The name by which the server last called the user, for a profile that was given none.
    #[serde(default)]
    pub reported_user: Option<String>,
    #[serde(default)]
    pub user_id: Option<String>,
    /// Set while the guard is lifted.
    #[serde(default)]
    pub changes_allowed_until: Option<UnixMs>,
    /// Set while the gateway listens.
    pub gateway_url: Option<String>,
    /// Set when the gateway is on and cannot listen.
    pub gateway_problem: Option<Failure>,
    /// Another program has had the gateway's port since its key was made.
    #[serde(default)]
    pub gateway_key_exposed: bool,
    /// What policy decides for this profile. The other fields are as it has made them.
    #[serde(default)]
    pub managed: Vec<Managed>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Active,
    Retrying,
    SigninNeeded,
    Paused,
    #[default]
    SignedOut,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Expired,
    Displaced,
    Rejected,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Storage {
    #[default]
    Keyring,
    Memory,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum SavedSecret {
    #[default]
    None,
    Usable,
    /// Rejected, or tried as often as is safe. Only the user can have it sent again.
    Withheld,
}

/// The life of the current token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct TokenTimes {
    pub issued_at: UnixMs,
    /// The next refresh or retry, promises included. None while paused.
    pub refresh_at: Option<UnixMs>,
    /// The end of the last open promise. A refresh before it breaks tokens in use.
    pub promised_until: Option<UnixMs>,
    pub expires_at: UnixMs,
}

/// One line of a profile's recent history.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Activity {
    pub at: UnixMs,
    pub level: Level,
    pub text: String,
}

/// One call that went through the gateway.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct GatewayCall {
    pub at: UnixMs,
    pub method: String,
    /// Without its query.
    pub path: String,
    pub status: u16,
    pub millis: u32,
}

/// One claim of the current token, for display.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Claim {
    pub name: String,
    pub value: String,
}

impl Snapshot {
    pub fn has_condition(&self, code: Code) -> bool {
        self.conditions
            .iter()
            .any(|condition| condition.code == code)
    }
}
