//! A shell that has run `roomkey token --format sh` for one profile, and names none afterwards.

use std::env::var;

use roomkey_protocol::internal::ProfileView;
use roomkey_protocol::words::{PROFILE_VARIABLE, TOKEN_VARIABLE, URL_VARIABLE, shell_word};

use super::lookup;
use crate::link::Link;
use crate::problem::{Result, usage};

/// Fails if the command would go to the default profile's server, while the variables in this
/// shell are those of another profile's.
pub fn require_same_server(link: &Link) -> Result<()> {
    let (None, Ok(url), Ok(_)) = (&link.profile, var(URL_VARIABLE), var(TOKEN_VARIABLE)) else {
        return Ok(());
    };
    let snapshot = link.snapshot()?;
    let is_there =
        |it: &&ProfileView| it.profile.url == url || it.gateway_url.as_ref() == Some(&url);
    let exported = snapshot.profiles.iter().find(is_there);
    let default = lookup::find(&snapshot, None).filter(|it| !is_there(it));
    let Some((exported, default)) = exported.zip(default) else {
        return Ok(());
    };
    let (exported, default) = (&exported.profile.name, &default.profile.name);
    Err(usage(
        format!(
            "{URL_VARIABLE} is the address of {exported}, but the default profile is {default}."
        ),
        format!(
            "Say which you mean, with --profile {} or --profile {}, or set {PROFILE_VARIABLE}.",
            shell_word(exported),
            shell_word(default)
        ),
    ))
}
