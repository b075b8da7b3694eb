//! What travels on the private socket. Unlike an [`Answer`], a [`Reply`] may hold secrets.

use serde::{Deserialize, Serialize};

use crate::internal::{
    Answer, Caller, Command, Connection, Failure, Intent, NewKey, Secret, UnixMs,
};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    /// Replies `Answer`.
    Command(Command),
    /// Replies `Token`, after a `Waiting` for each thing that holds it up.
    Token {
        profile: Option<String>,
        min_valid_ms: Option<u64>,
        /// The file name of the program that will use it. The promise ends with this connection.
        program: Option<String>,
        #[serde(default)]
        caller: Caller,
    },
    /// Replies `Call`: all that one authenticated call from the caller's own process needs.
    Call {
        profile: Option<String>,
        /// The caller keeps this connection until its call has ended, and a refresh waits for that.
        /// One that does not is given a promise instead.
        #[serde(default)]
        stays: bool,
        #[serde(default)]
        caller: Caller,
        /// With none, the caller could do anything. One that stays ends by sending the call's status.
        #[serde(default)]
        intent: Option<Intent>,
    },
    /// Replies `Gateway`, if it is on.
    Gateway { profile: Option<String> },
    /// Replies `Gateway` with the new key, which is never told again.
    AddKey {
        profile: Option<String>,
        key: NewKey,
    },
    /// Replies `Job`, with a key that ends with the program that keeps this connection.
    Job {
        profile: Option<String>,
        caller: Caller,
    },
    /// From a second launch of the tray app. Fails with `NoDesktop` under the agent.
    OpenWindow,
    /// From a tray app to the agent, which replies `HandOver` and exits.
    HandOver,
    /// Replies `Answer(Done)` once all is saved, then exits.
    Quit,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Answer(Answer),
    Token(Handout),
    Call {
        handout: Handout,
        route: Route,
        /// The call is no read, and the profile is marked as production.
        #[serde(default)]
        changes_production: bool,
    },
    Job {
        profile: String,
        url: String,
        #[serde(serialize_with = "Secret::reveal")]
        key: Secret,
    },
    Gateway {
        url: String,
        #[serde(serialize_with = "Secret::reveal")]
        key: Secret,
    },
    HandOver(Vec<HeldSecret>),
    /// Says why the request is held up. Another reply follows.
    Waiting(Wait),
    Failed(Failure),
}

/// A live token and its promise.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Handout {
    pub profile: String,
    pub url: String,
    #[serde(serialize_with = "Secret::reveal")]
    pub token: Secret,
    /// Roomkey will not refresh before this.
    pub good_until: UnixMs,
    pub expires_at: UnixMs,
}

/// All it takes to reach a server.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    pub url: String,
    pub connection: Connection,
    #[serde(serialize_with = "Secret::reveal_option")]
    pub proxy_password: Option<Secret>,
    /// Who named a manual proxy. The keeper hands the system's choice to a command as a manual one.
    #[serde(default)]
    pub proxy_origin: ProxyOrigin,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ProxyOrigin {
    #[default]
    Profile,
    Environment,
    Settings,
    /// The network named the proxy, so it may be anybody's.
    Detected,
}

/// One secret of a keeper that is handing over, which may have had no keyring to leave it in.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct HeldSecret {
    pub profile_id: String,
    pub slot: Slot,
    #[serde(serialize_with = "Secret::reveal")]
    pub value: Secret,
}

/// The secrets a profile can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Slot {
    Token,
    /// The API key or the password.
    SignIn,
    ProxyPassword,
    GatewayKey,
}

impl Slot {
    pub const ALL: [Self; 4] = [
        Self::Token,
        Self::SignIn,
        Self::ProxyPassword,
        Self::GatewayKey,
    ];
}

/// Why a reply is held up, and for how long.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wait {
    /// About when it ends at the latest.
    pub until: UnixMs,
    /// Who holds the caller up, as a sentence. None when the keeper only shows that it is at work.
    pub cause: Option<String>,
    /// `roomkey refresh` would end the wait, at the cost of whoever has the token now.
    pub yields_to_refresh: bool,
}

impl Wait {
    pub fn new(until: UnixMs, cause: Option<String>, yields_to_refresh: bool) -> Self {
        Self {
            until,
            cause,
            yields_to_refresh,
        }
    }
}
