//! What the window and the command line may ask, and the secret-free answers.
//!
//! A `profile` of `None` means the default profile.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::internal::{
    AccessView, Activity, AutoSignIn, BotVerdict, Claim, Connection, Difference, ExtensionInfo,
    Finding, GatewayCall, KeyInfo, LogEntry, LogQuery, Method, NewKey, Opening, Secret, Settings,
    Snapshot, UnixMs, Verdict,
};

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
#[serde(tag = "command", rename_all = "snake_case")]
pub enum Command {
    /// Answers `Snapshot`.
    Snapshot,
    /// Answers `SignedIn`. Nothing is saved unless the sign-in succeeds.
    SignIn(Box<SignIn>),
    /// Answers `Outlook`, and sends nothing. The user name may be empty.
    SignInOutlook {
        /// None for a profile that does not exist yet.
        profile: Option<String>,
        url: String,
        user: String,
        method: Method,
    },
    /// Ends the wait of a sign-in from the window for the sign-in page or the browser.
    CancelSignIn,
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
    /// Says that the proxy refused the caller's own sign-in to it, so that the keeper counts it.
    CountProxyRefusal {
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
        /// Nobody sees what the caller prints, so the desktop tells how the copy ended.
        #[serde(default)]
        #[ts(as = "Option<bool>", optional)]
        unseen: bool,
    },

    UseProfile {
        profile: String,
    },
    RenameProfile {
        profile: String,
        to: String,
    },
    /// Signs out first. Answers `SignedOut` if the server could not be told.
    RemoveProfile {
        profile: String,
    },
    EditProfile {
        profile: String,
        edit: Box<ProfileEdit>,
    },
    /// From the socket, this waits until a person has agreed in the window.
    OpenGuard {
        profile: Option<String>,
        opening: Opening,
        /// For the log and the question. The window and the tray name themselves.
        who: String,
        /// A person has agreed on the caller's terminal. It counts only where there is no window.
        #[serde(default)]
        #[ts(as = "Option<bool>", optional)]
        agreed: bool,
    },
    /// Ends a lifting early. With `turn_on`, it also guards a profile that has no guard.
    CloseGuard {
        profile: Option<String>,
        turn_on: bool,
        who: String,
    },
    /// From anywhere but the window, it counts as a no.
    AnswerGuardRequest {
        id: u32,
        agreed: bool,
    },
    /// Answers `Log`, oldest first.
    Log(LogQuery),
    SetSettings {
        settings: Settings,
    },
    /// Tries a keyring that was absent, locked or refusing again.
    RetryKeyring,

    /// Answers `Access`.
    Access {
        profile: Option<String>,
    },
    /// Answers `Verdicts` on all that fits some words.
    SearchRights {
        profile: Option<String>,
        text: String,
    },
    /// Answers `Verdicts` on a task, a `type:action` pair, a role or a call, or on all tasks for `None`.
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
    /// Answers `Bot`, after calls that only read.
    CanWithBot {
        profile: Option<String>,
        task: String,
        /// A name, a path or an id.
        bot: String,
    },
    /// Answers `Route`.
    DescribeRoute {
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
    /// Answers `Keys`, as do the next two.
    Keys {
        profile: Option<String>,
    },
    /// Puts the new key on the clipboard, since the window may not have it.
    AddAndCopyKey {
        profile: Option<String>,
        key: NewKey,
    },
    RemoveKey {
        profile: Option<String>,
        name: String,
    },
    /// Answers `GatewayCalls`, newest first.
    GatewayCalls {
        profile: Option<String>,
    },

    /// Answers `Extension`, as do the next three.
    Extension,
    InstallExtension,
    /// Ends every sign-in that waits for the browser.
    StopWaitingForBrowser,
    StopSharing {
        profile: String,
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
    /// Whether to save the secret. By default a password is not, and an API key is as last time.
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

/// What the user should know before a sign-in.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Outlook {
    /// One more failure would be the account's third in a row.
    pub is_last_try: bool,
    /// It may have had that third failure already.
    pub may_be_disabled: bool,
    /// Another profile whose session it would end, if it is for the same user.
    pub displaces: Option<String>,
    /// Another profile for the same account that has a guard, which this one lacks.
    pub guarded_twin: Option<String>,
}

/// Changes that need no new sign-in. What is left out stays as it is.
#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct ProfileEdit {
    pub production: Option<bool>,
    pub auto_sign_in: Option<AutoSignIn>,
    /// The day the API key expires, as `YYYY-MM-DD`, or empty for no reminder.
    pub api_key_expires: Option<String>,
    pub connection: Option<Connection>,
    #[serde(default, serialize_with = "Secret::reveal_option")]
    #[ts(as = "Option<String>")]
    pub proxy_password: Option<Secret>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum CopyWhat {
    Token,
    Header,
    Curl,
    Powershell,
    GatewayKey,
    /// A Postman environment with the gateway's address and key.
    Postman,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum GatewayChange {
    On,
    Off,
    /// Turns it on with a new key; the old key and its local tokens stop working.
    NewKey,
    /// Turns it on at a new port, for when another program has taken the old one.
    NewPort,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "answer", content = "value", rename_all = "snake_case")]
pub enum Answer {
    Done,
    Snapshot(Box<Snapshot>),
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
        /// What a copied command lacks to reach this server.
        #[serde(default)]
        needs: Option<String>,
    },
    Outlook(Outlook),
    Access(Box<AccessView>),
    Verdicts(Vec<Verdict>),
    Bot(Box<BotVerdict>),
    /// A sentence on a call that belongs to no task, if there is one to say.
    Route(Option<String>),
    Extension(ExtensionInfo),
    Difference(Difference),
    Claims(Vec<Claim>),
    Activity(Vec<Activity>),
    GatewayCalls(Vec<GatewayCall>),
    Keys(Vec<KeyInfo>),
    Log(Vec<LogEntry>),
    Findings(Vec<Finding>),
}
