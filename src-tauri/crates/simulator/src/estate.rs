//! What the Control Room holds. Every value here is made up, and is the same for all users.

use std::collections::BTreeMap;
use std::ops::Range;

use jiff::Timestamp;
use serde_json::{Map, Value};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estate {
    pub bots: Vec<Bot>,
    pub run_as_users: Vec<RunAsUser>,
    /// The names of device pools, each with one device.
    pub pools: Vec<String>,
    /// The ids of the audit log's rows, which are made when asked for.
    pub audit: Range<u64>,
    /// The archives that were uploaded, oldest first.
    pub imports: Vec<Import>,
    /// Oldest first.
    #[doc(hidden)]
    pub runs: Vec<Run>,
}

#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Run {
    pub bot: String,
    pub inputs: Map<String, Value>,
    /// The status at which it stays.
    pub ending: String,
    pub started: Timestamp,
    pub times_listed: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bot {
    pub id: u64,
    /// Below the folder `Bots`, with backslashes.
    pub path: String,
    pub private: bool,
    /// The folder's View content right. Without it the bot is not listed.
    pub visible: bool,
    pub may_run: bool,
    pub may_check_out: bool,
    #[doc(hidden)]
    pub media_type: String,
    /// The status at which a run of it stays.
    #[doc(hidden)]
    pub run_ending: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunAsUser {
    pub name: String,
    pub has_device: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Import {
    pub file_name: String,
    pub size: u64,
    /// The first kilobyte. The rest is not kept.
    pub start: Vec<u8>,
    pub fields: BTreeMap<String, String>,
}

impl Bot {
    /// A public bot with every right on its folder.
    pub fn new(id: u64, path: &str) -> Self {
        Self {
            id,
            path: path.into(),
            private: false,
            visible: true,
            may_run: true,
            may_check_out: true,
            media_type: "application/vnd.aa.taskbot".into(),
            run_ending: "COMPLETED".into(),
        }
    }
}

impl Default for Estate {
    fn default() -> Self {
        let closed = Bot {
            may_run: false,
            may_check_out: false,
            ..Bot::new(12, r"Finance\Closing\Month-end report")
        };
        Self {
            bots: vec![
                Bot::new(11, r"Finance\Invoice intake"),
                closed,
                Bot::new(13, r"HR\Onboarding"),
                Bot::new(14, r"IT\Onboarding"),
            ],
            run_as_users: vec![RunAsUser {
                name: "runner01".into(),
                has_device: true,
            }],
            pools: Vec::new(),
            audit: 1..1,
            imports: Vec::new(),
            runs: Vec::new(),
        }
    }
}
