//! What the window asks of the tray app itself rather than of the keeper.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Each request is answered with a [`ShellInfo`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "request", rename_all = "snake_case")]
pub enum ShellRequest {
    /// Sent when the page has loaded; its answer alone carries a `destination`.
    Info,
    SetAutostart {
        on: bool,
    },
    TestNotification,
    /// Opens a page of the profile's own Control Room in the browser.
    OpenSite {
        profile: String,
        site: Site,
    },
    OpenLogFolder,
    /// Copies text that is no secret, such as a request for the administrator.
    CopyText {
        text: String,
    },
    /// Stops or restarts the demo's simulator.
    SetDemoOutage {
        on: bool,
    },
    CloseWindow,
    Quit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Site {
    ControlRoom,
    Swagger,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ShellInfo {
    pub autostart: bool,
    /// Set when the app runs against its own simulator.
    pub demo: Option<Demo>,
    /// Where the click that opened the window leads.
    pub destination: Option<Destination>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Demo {
    pub outage: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Destination {
    pub profile: Option<String>,
    pub page: Page,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Page {
    /// The session, or the sign-in form when there is none.
    #[default]
    Session,
    /// The session, asking whether to refresh although tokens are promised.
    ConfirmRefresh,
    Access,
    Gateway,
    Settings,
}
