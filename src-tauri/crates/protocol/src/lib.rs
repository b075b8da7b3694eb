//! What keeper, command line and window say to each other.
//!
//! The window sends a `Command` and gets an `Answer` or a `Snapshot`; neither can hold a secret.
//! The socket carries a `Request` and a `Reply`, which can.

mod access;
mod bot;
mod browser;
mod command;
mod compat;
mod credentials;
mod digest;
mod failure;
mod finding;
mod home;
mod oversight;
mod policy;
mod profile;
#[doc(hidden)]
pub mod protocol_1;
mod secret;
mod shell;
mod sign_in_page;
mod sign_out;
mod snapshot;
mod wire;
pub mod words;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::access::*;
    pub use crate::bot::*;
    pub use crate::browser::*;
    pub use crate::command::*;
    pub use crate::credentials::*;
    pub use crate::digest::*;
    pub use crate::failure::*;
    pub use crate::finding::*;
    pub use crate::home::*;
    pub use crate::oversight::*;
    pub use crate::policy::*;
    pub use crate::profile::*;
    pub use crate::secret::*;
    pub use crate::shell::*;
    pub use crate::sign_in_page::*;
    pub use crate::sign_out::*;
    pub use crate::snapshot::*;
    pub use crate::wire::*;
    pub use crate::{UnixMs, VERSION, now, protocol_1, words};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{
    Access, AccessChange, AccessView, Activity, Api, AutoSignIn, Bot, BotSearch, BotVerdict,
    BrowserPage, Claim, CopyWhat, Credentials, Delivery, Demo, Destination, Difference,
    ExtensionFolders, ExtensionInfo, Finding, FolderRights, GatewayCall, GatewayChange,
    HOME_VARIABLE, Handout, HeldSecret, Holdings, Home, Identifiers, Level, License, Method, Owner,
    Page, PageSight, Permission, Reason, Right, RunAsUser, SavedSecret, Secret, SharedSite,
    Sharing, ShellInfo, ShellRequest, Site, Slot, State, Step, StepAnswer, Storage, Swap, Theme,
    TokenTimes, Verdict, Wait, create_private_folder, digest,
};

/// A moment on this PC's wall clock, in milliseconds since 1970.
pub type UnixMs = i64;

/// This PC's wall clock. Unlike `Instant`, it counts sleep on every system.
pub fn now() -> UnixMs {
    jiff::Timestamp::now().as_millisecond()
}

/// The release this program belongs to.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
