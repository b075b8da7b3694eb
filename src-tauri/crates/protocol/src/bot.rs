//! "Can I do this with that bot?": what the server says, and the answer.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::failure::Failure;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Bot {
    pub id: String,
    pub name: String,
    /// With backslashes, and the name at its end.
    pub path: String,
    /// It is in the user's own workspace.
    pub private: bool,
    #[doc(hidden)]
    #[serde(default)]
    pub kind: BotKind,
}

/// What a file in the repository is, by its `type`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum BotKind {
    #[default]
    TaskBot,
    ApiTask,
    Process,
    /// A form, or a file of data.
    NoBot,
    /// The server gave no type, or one of the vendor's that Roomkey does not know.
    Unknown,
}

/// The caller's rights on a bot's folder. None where the server leaves one out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FolderRights {
    pub run: Option<bool>,
    pub check_in: Option<bool>,
    pub check_out: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunAsUser {
    pub name: String,
    pub has_device: Option<bool>,
}

/// What a search for a bot found.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BotSearch {
    /// The bots with exactly the name, path or id that was asked for.
    pub exact: Vec<(Bot, FolderRights)>,
    /// The bots whose name only contains the name that was asked for.
    pub similar: Vec<Bot>,
    /// There were more than Roomkey read.
    pub cut_short: bool,
    /// The server refused to list the public workspace.
    pub refused: bool,
    /// None if the server was not asked, or did not say.
    pub run_as_users: Option<Vec<RunAsUser>>,
    /// The names of the pools that have a device. None if the server was not asked, or did not say.
    pub pools: Option<Vec<String>>,
    /// Why `run_as_users` is None.
    #[doc(hidden)]
    pub run_as_gap: ListGap,
    /// Why `pools` is None.
    #[doc(hidden)]
    pub pools_gap: ListGap,
}

/// Why a list is not known.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum ListGap {
    #[default]
    Refused,
    Absent,
    TooLong,
    Failed(Failure),
}

impl BotSearch {
    /// The bot that is meant, if that takes no guess.
    pub fn certain(&self) -> Option<&(Bot, FolderRights)> {
        match &self.exact[..] {
            [only] if !self.cut_short => Some(only),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StepAnswer {
    Yes,
    No,
    #[default]
    Unknown,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Step {
    /// `role`, `bot`, `kind`, `folder`, `run_as_user`, `device`, `attended`, `api_task` or `process`.
    pub step: String,
    pub title: String,
    pub answer: StepAnswer,
    pub detail: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct BotVerdict {
    pub task: String,
    /// `No` if any step's answer is no, else `Unknown` if any is unknown, else `Yes`.
    pub answer: StepAnswer,
    /// None if no bot, or more than one, may be meant.
    pub bot: Option<Bot>,
    /// The bots to choose from, when there is no `bot`.
    pub matches: Vec<Bot>,
    /// Empty when it is not certain which bot is meant.
    pub steps: Vec<Step>,
    /// A message for the administrator, when a step is no.
    pub request: Option<String>,
}
