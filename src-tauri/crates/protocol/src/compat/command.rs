//! Commands and their answers, as 0.2.0 had them.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::*;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
#[serde(tag = "command", rename_all = "snake_case")]
pub enum Command {
    /// Answers `Snapshot`.
    Snapshot,
    /// Answers `SignedIn`. Nothing is saved unless the sign-in succeeds.
    SignIn(Box<SignIn>),
    /// Ends the session on the server too, and forgets the secrets. Answers `SignedOut`.
    SignOut {
        profile: Option<String>,
    },
    /// Refreshes now, whatever was promised.
    Refresh {
        profile: Option<String>,
    },
    /// Says that the server refused the token elsewhere, so the session is checked at once.
    Check {
        profile: Option<String>,
    },
    Pause {
        profile: Option<String>,
    },
    Resume {
        profile: Option<String>,
    },
    /// Puts something on the clipboard from Rust. Answers `Copied`.
    Copy {
        profile: Option<String>,
        what: CopyWhat,
    },
    UseProfile {
        profile: String,
    },
    RenameProfile {
        profile: String,
        to: String,
    },
    /// Signs out first.
    RemoveProfile {
        profile: String,
    },
    EditProfile {
        profile: String,
        edit: Box<ProfileEdit>,
    },
    SetSettings {
        settings: Settings,
    },
    /// Tries a keyring that was absent, locked or refusing again.
    RetryKeyring,
    /// Answers `Access`.
    Access {
        profile: Option<String>,
    },
    /// Answers `Verdicts`: one for a task or a `type:action` pair, or all tasks for `None`.
    Can {
        profile: Option<String>,
        question: Option<String>,
    },
    /// Answers `Verdicts`: the tasks that a call refused with 403 probably belongs to.
    Explain {
        profile: Option<String>,
        method: String,
        path: String,
    },
    /// Answers `Difference`.
    Diff {
        left: String,
        right: String,
    },
    /// Answers `Claims`.
    Claims {
        profile: Option<String>,
    },
    /// Answers `Activity`, newest first.
    Activity {
        profile: Option<String>,
    },
    SetGateway {
        profile: Option<String>,
        change: GatewayChange,
    },
    /// Answers `GatewayCalls`, newest first.
    GatewayCalls {
        profile: Option<String>,
    },
    /// Answers `Findings` for this machine and one server: `url` if given, else the profile's.
    Doctor {
        profile: Option<String>,
        url: Option<String>,
    },
}

/// Creates or updates a profile and signs in. What is left out comes from the profile.
#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct SignIn {
    /// With `None`: the default profile, or a first one called `default`.
    pub profile: Option<String>,
    /// Fails if the profile exists, so that adding one never replaces another.
    pub new_profile: Option<bool>,
    /// As the user typed or pasted it.
    pub url: Option<String>,
    pub user: Option<String>,
    /// A web method opens the sign-in page. The answer waits for that, or for the browser.
    pub method: Option<Method>,
    /// With `None`, the saved secret is used, unless it is withheld.
    #[serde(default, serialize_with = "Secret::reveal_option")]
    #[ts(as = "Option<String>")]
    pub secret: Option<Secret>,
    /// Whether to save the secret. By default an API key is saved and a password is not.
    pub remember: Option<bool>,
    /// Sends the saved secret although it is withheld.
    pub retry_saved: Option<bool>,
    #[serde(default, serialize_with = "Secret::reveal_option")]
    #[ts(as = "Option<String>")]
    pub mfa_code: Option<Secret>,
    pub connection: Option<Connection>,
    #[serde(default, serialize_with = "Secret::reveal_option")]
    #[ts(as = "Option<String>")]
    pub proxy_password: Option<Secret>,
    pub production: Option<bool>,
}

/// Changes that need no new sign-in. What is left out stays as it is.
#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct ProfileEdit {
    pub production: Option<bool>,
    pub auto_sign_in: Option<AutoSignIn>,
    /// `YYYY-MM-DD`, or empty for no reminder.
    pub api_key_expires: Option<String>,
    pub connection: Option<Connection>,
    #[serde(default, serialize_with = "Secret::reveal_option")]
    #[ts(as = "Option<String>")]
    pub proxy_password: Option<Secret>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "answer", content = "value", rename_all = "snake_case")]
pub enum Answer {
    Done,
    Snapshot(Snapshot),
    SignedIn {
        profile: String,
        user: String,
    },
    /// `on_server` is false when the server could not be told; the token then runs out by itself.
    SignedOut {
        on_server: bool,
    },
    /// `good_until` is None for what does not go stale.
    Copied {
        good_until: Option<UnixMs>,
    },
    Access(Box<AccessView>),
    Verdicts(Vec<Verdict>),
    Difference(Difference),
    Claims(Vec<Claim>),
    Activity(Vec<Activity>),
    GatewayCalls(Vec<GatewayCall>),
    Findings(Vec<Finding>),
}

/// What the window may ask about rights, beyond a [`crate::Command`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "inquiry", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Inquiry {
    /// Answered with a [`BotVerdict`], after calls that only read.
    Bot {
        profile: String,
        task: String,
        /// A name, a path or an id.
        bot: String,
    },
    /// Answered with a sentence on a call that belongs to no task, or with nothing.
    Route { method: String, path: String },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum InquiryAnswer {
    Bot(Box<BotVerdict>),
    Route(Option<String>),
}

/// From the window. Each is answered with an [`ExtensionInfo`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "extension", rename_all = "snake_case")]
#[non_exhaustive]
pub enum ExtensionCommand {
    Info,
    Install,
    /// Ends every sign-in that waits for the browser.
    StopWaiting,
    StopSharing {
        profile: String,
    },
}
