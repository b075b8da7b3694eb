//! One setting for each thing about the web app that is not known.

use std::collections::HashMap;

use clap::{Args, ValueEnum};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Args)]
#[non_exhaustive]
pub struct WebApp {
    /// When the page renews its token
    #[arg(long = "web-renewal", default_value = "never")]
    pub renewal: Renewal,
    /// The page signs out when it is closed
    #[arg(long = "web-sign-out-on-unload")]
    pub sign_out_on_unload: bool,
    /// The page stores a dead token before it asks for a sign-in
    #[arg(long = "web-stale-token")]
    pub stale_token: bool,
    /// The page stores a token that is not yet valid, then asks for any one-time code
    #[arg(long = "web-one-time-code")]
    pub one_time_code: bool,
    /// The token is stored without JSON quotes
    #[arg(long = "web-raw-token")]
    pub raw_token: bool,
    /// The token is not stored as authToken
    #[arg(long = "web-other-key")]
    pub other_key: bool,
    /// The identity provider has an authToken of its own
    #[arg(long = "web-decoy")]
    pub decoy: bool,
    /// The identity provider opens in a pop-up
    #[arg(long = "web-pop-up")]
    pub pop_up: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Renewal {
    #[default]
    Never,
    /// Once, when the page has loaded.
    Load,
    /// Four times a second.
    Timer,
    /// Once a second, between calls of its own.
    Working,
}

pub(crate) struct Web {
    pub settings: WebApp,
    pub app_url: String,
    pub provider_url: String,
    /// Whom the provider has vouched for, by the ticket it gave the browser.
    pub tickets: HashMap<String, usize>,
}
