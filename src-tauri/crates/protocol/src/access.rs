//! Roles, licences and permissions, as the server reports them and as people read them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::UnixMs;

/// What the server says of a user. Each list is sorted and has no repeats.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Access {
    pub username: String,
    pub user_id: Option<String>,
    pub multi_session: bool,
    pub roles: Vec<String>,
    pub licenses: Vec<String>,
    pub permissions: Vec<Permission>,
}

/// The ids that came with an [`Access`], which only the gateway's clients need.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Identifiers {
    pub tenant: Option<String>,
    /// By the role's name.
    pub roles: BTreeMap<String, String>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
pub struct Permission {
    pub resource_type: String,
    pub action: String,
    pub resource_id: Option<String>,
}

impl Permission {
    /// `type:action`, the form that `roomkey can` takes.
    pub fn pair(&self) -> String {
        format!("{}:{}", self.resource_type, self.action)
    }
}

/// A permission with its meaning.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Right {
    #[serde(flatten)]
    pub permission: Permission,
    /// The heading it is listed under, such as `Bots`.
    pub area: String,
    /// None for a pair the catalogue does not know.
    pub description: Option<String>,
    /// The description is a reading of the name, not the vendor's word.
    pub inferred: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct License {
    pub name: String,
    pub description: Option<String>,
}

/// Roles, licences and permissions, ready to show. Permissions of one area stand together.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Holdings {
    pub roles: Vec<String>,
    pub licenses: Vec<License>,
    pub permissions: Vec<Right>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct AccessView {
    pub username: String,
    pub held: Holdings,
    /// When the server last reported this list.
    pub confirmed_at: UnixMs,
    pub last_change: Option<AccessChange>,
}

/// When the server next tells the user's rights, to judge by when it has done so.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RightsTold {
    AtCheck,
    AtRefresh,
    AtSignIn,
    /// There has been no refresh yet to show it.
    #[default]
    Unknown,
}

impl RightsTold {
    pub fn words(self) -> &'static str {
        match self {
            Self::AtCheck => "Roomkey asks again at its next check of the session.",
            Self::AtRefresh => "Roomkey learns of a change at the next refresh.",
            Self::AtSignIn => {
                "This server tells your rights only at a sign-in, so sign in again if they may have changed."
            }
            Self::Unknown => {
                "Roomkey asks again at the next refresh. If the server does not tell then, sign in again."
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct AccessChange {
    pub at: UnixMs,
    pub gained: Holdings,
    pub lost: Holdings,
}

/// What each of two users has that the other lacks.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Difference {
    pub only_left: Holdings,
    pub only_right: Holdings,
}

/// The answer to "Can I…?".
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Verdict {
    /// The task's name, such as `deploy`, or the `type:action` pair asked about.
    pub task: String,
    /// Completes "Can I…", such as `deploy a bot`.
    pub title: String,
    pub held: bool,
    pub missing: Vec<Right>,
    /// Roles of which any one would also do.
    pub or_roles: Vec<String>,
    /// What else matters that Roomkey cannot see or cannot be sure of.
    pub caveats: Vec<String>,
    /// A message for the administrator, when something is missing.
    pub request: Option<String>,
}
