//! More settings for what is not confirmed. Unlike [`crate::Switches`], this list may grow.

use clap::{Args, ValueEnum};

/// The defaults follow the vendor's OpenAPI files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Args)]
#[non_exhaustive]
pub struct Quirks {
    /// Where validate looks for the token
    #[arg(long, default_value = "either")]
    pub validate: Validate,
    /// Refuse a dead token with a 401 that has no body
    #[arg(long)]
    pub bare_401: bool,
    /// Take `DOMAIN\name` for the user called `name`
    #[arg(long)]
    pub any_domain: bool,
    /// Answer the version route with no token
    #[arg(long)]
    pub open_version: bool,
    /// Answer a v2 refresh with part of the user, and an empty list of permissions
    #[arg(long)]
    pub partial_refresh: bool,
    /// Give at most this many rows a page, whatever is asked for
    #[arg(long, value_name = "ROWS")]
    pub page_cap: Option<u64>,
    /// Give no row from this offset on
    #[arg(long, value_name = "OFFSET")]
    pub offset_limit: Option<u64>,
    /// How a page of a list is wrapped
    #[arg(long, default_value = "standard")]
    pub list_shape: ListShape,
    /// Add this many rows to the audit log after each page of it
    #[arg(long, value_name = "ROWS", default_value_t = 0)]
    pub rows_arriving: u64,
    /// Drop this many of its oldest rows after each page
    #[arg(long, value_name = "ROWS", default_value_t = 0)]
    pub rows_leaving: u64,
    /// List bots without the caller's rights on their folders
    #[arg(long)]
    pub no_folder_rights: bool,
    /// Have no lists of workspaces, but only the list of all files
    #[arg(long)]
    pub no_workspaces: bool,
    /// Refuse to list run-as users and device pools
    #[arg(long)]
    pub hidden_runners: bool,
    /// Answer the list of run-as users with a balancer's 503
    #[doc(hidden)]
    #[arg(long)]
    pub runners_down: bool,
    /// End every export and import with FAILED
    #[doc(hidden)]
    #[arg(long)]
    pub failing_jobs: bool,
    /// Say in a user's record that their API key expires in this many days
    #[arg(long, value_name = "DAYS")]
    pub key_days: Option<u16>,
    /// Announce this Keep-Alive timeout, and drop a request that comes as it runs out
    #[arg(long, value_name = "SECONDS")]
    pub keep_alive: Option<u16>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum ListShape {
    /// `page` beside `list`.
    #[default]
    Standard,
    /// `list` inside `page`, as declared for pools.
    InsidePage,
    /// The standard shape inside an array, as declared for work items.
    InArray,
    /// The rows alone, as declared for queue automations.
    Bare,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Validate {
    /// In the deprecated query, or else in the header.
    #[default]
    Either,
    /// In the header. A query gets 400.
    Header,
    /// In the query. With none, the answer is "false".
    Query,
    /// In the query. With none, the answer is 400.
    QueryRequired,
}
