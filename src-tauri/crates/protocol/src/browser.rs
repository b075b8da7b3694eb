//! What the browser extension says to the keeper and hears from it, and what the window shows of it.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::internal::{Failure, Secret, UnixMs};

/// From the extension, through its host.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum FromBrowser {
    /// All that one browser has open. It stands until the connection ends or a later one comes, and
    /// is answered with a `State` each time that changes.
    Pages {
        browser: u64,
        sequence: u64,
        pages: Vec<BrowserPage>,
    },
    /// Answered with `Copied`.
    Copy { origin: String },
}

/// One document in one tab.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BrowserPage {
    pub id: u64,
    /// As the browser reports it.
    pub origin: String,
    #[serde(serialize_with = "Secret::reveal_option")]
    pub token: Option<Secret>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum ToBrowser {
    State {
        /// The `sequence` of the `Pages` message that this answers.
        sequence: u64,
        /// The only origins whose pages are to be reported.
        sites: Vec<SharedSite>,
        swaps: Vec<Swap>,
    },
    Copied {
        good_until: Option<UnixMs>,
    },
    /// The answer to a `Copy` that failed, or to input that could not be read as a message.
    Failed {
        failure: Failure,
    },
    /// The keeper cannot be reached. The host keeps trying.
    Absent {
        failure: Failure,
    },
}

/// The live token, for a page that holds an earlier one of the same session.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Swap {
    pub page: u64,
    #[serde(serialize_with = "Secret::reveal")]
    pub earlier: Secret,
    #[serde(serialize_with = "Secret::reveal")]
    pub live: Secret,
}

impl Swap {
    pub fn new(page: u64, earlier: Secret, live: Secret) -> Self {
        Self {
            page,
            earlier,
            live,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct SharedSite {
    pub origin: String,
    pub profile: String,
    pub sharing: Sharing,
}

impl SharedSite {
    pub fn new(origin: String, profile: String, sharing: Sharing) -> Self {
        Self {
            origin,
            profile,
            sharing,
        }
    }
}

/// How a profile's session stands with the browser.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sharing {
    /// An open page holds the token, and renews it.
    WithPage,
    /// No open page holds the token, so Roomkey renews it.
    Alone,
    /// The server is being asked about a token.
    Checking,
    /// The profile takes the next sign-in in the browser.
    AwaitsSignIn,
    /// The browser is signed in as someone else.
    AnotherUser,
    /// The user signed out in Roomkey, or a twin has the session.
    Stopped,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct ExtensionInfo {
    /// Set once this release's extension is installed.
    pub folders: Option<ExtensionFolders>,
    /// The extension is connected, which it is while it has a page or its popup open.
    pub connected: bool,
    pub sites: Vec<SharedSite>,
}

/// The unpacked copies.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct ExtensionFolders {
    pub chromium: String,
    pub firefox: String,
}
