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
    /// Answer the version route with no token
    #[arg(long)]
    pub open_version: bool,
    /// Answer a v2 refresh with part of the user, and an empty list of permissions
    #[arg(long)]
    pub partial_refresh: bool,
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
