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
    /// The one in its storage.
    #[serde(serialize_with = "Secret::reveal_option")]
    pub token: Option<Secret>,
    /// Those that its calls carry.
    #[doc(hidden)]
    #[serde(default, serialize_with = "Secret::reveal_all")]
    pub sent: Vec<Secret>,
    /// How often a call of its was refused for its token, or signed out.
    #[doc(hidden)]
    #[serde(default)]
    pub doubts: u32,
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
    /// The session lives, but the browser no longer stores its token.
    #[doc(hidden)]
    ScriptsOnly,
}

/// The first thing that is missing between the browser and a sign-in that waits for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum MissingLink {
    /// No browser has been told of Roomkey.
    Installation,
    /// No extension has connected: it is not loaded, or has no page or popup to serve.
    Extension,
    /// The extension that the company installs has not connected, or shows no page of this
    /// Control Room.
    CompanyExtension,
    /// The extension shows no page of this Control Room.
    Page,
    SignIn,
}

impl MissingLink {
    /// What is missing, and how to mend it.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Installation => (
                "the extension was not set up",
                "Run `roomkey extension install`, and follow its steps.",
            ),
            Self::Extension => (
                "no extension connected",
                "Load the extension, open Control Room, and choose Allow in the extension's popup.",
            ),
            Self::CompanyExtension => (
                "your company's extension showed Roomkey no page of this Control Room",
                "Open Control Room at this very address, in Edge or Chrome. If it is open, ask your administrator.",
            ),
            Self::Page => (
                "the extension showed Roomkey no page of this Control Room",
                "Open Control Room at this very address, and choose Allow in the extension's popup.",
            ),
            Self::SignIn => (
                "no page of this Control Room held a token that it accepts",
                "Sign in to Control Room in your browser, and try again.",
            ),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct ExtensionInfo {
    /// Set once this release's extension is installed.
    pub folders: Option<ExtensionFolders>,
    /// The extension is connected, which it is while it has a page or its popup open.
    pub connected: bool,
    pub sites: Vec<SharedSite>,
    /// Set while a sign-in waits for the browser.
    #[doc(hidden)]
    #[serde(default)]
    pub missing: Option<MissingLink>,
    /// The browsers that could not be told of Roomkey.
    #[doc(hidden)]
    #[serde(default)]
    pub unregistered: Vec<String>,
    /// The company installs an extension of its own, so the user has nothing to set up.
    #[doc(hidden)]
    #[serde(default)]
    pub is_managed: bool,
}

/// The unpacked copies.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct ExtensionFolders {
    pub chromium: String,
    pub firefox: String,
}
