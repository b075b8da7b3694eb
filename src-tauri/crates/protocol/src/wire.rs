//! What travels on the private socket. Unlike an [`Answer`], a [`Reply`] may hold secrets.

use serde::{Deserialize, Serialize};

use crate::{Answer, Command, Connection, Failure, Secret, UnixMs};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    /// Replies `Answer`.
    Command(Command),
    /// Replies `Token`, after one `Waiting` if open promises must end first.
    Token {
        profile: Option<String>,
        min_valid_ms: Option<u64>,
    },
    /// Replies `Call`: all that one authenticated call from the caller's own process needs.
    Call { profile: Option<String> },
    /// Replies `Gateway`, if it is on.
    Gateway { profile: Option<String> },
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
    },
    Gateway {
        url: String,
        #[serde(serialize_with = "Secret::reveal")]
        key: Secret,
    },
    HandOver(Vec<HeldSecret>),
    /// Not the last reply: the real one follows at about this time.
    Waiting {
        until: UnixMs,
    },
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
