//! Finds a profile in a snapshot.

use roomkey_protocol::internal::{Code, Failure, ProfileView, Snapshot, find_named};
use roomkey_protocol::words::PROFILE_VARIABLE;

use crate::problem::Result;
use crate::terminal::caution;

/// The profile called `name`, or the default one.
pub fn find<'a>(snapshot: &'a Snapshot, name: Option<&str>) -> Option<&'a ProfileView> {
    let name = name.or(snapshot.default_profile.as_deref())?;
    find_named(&snapshot.profiles, name, |view| &view.profile)
}

pub fn require<'a>(snapshot: &'a Snapshot, name: Option<&str>) -> Result<&'a ProfileView> {
    find(snapshot, name).ok_or_else(|| {
        Failure::new(
            Code::UnknownProfile,
            format!(
                "There is no profile called \"{}\".",
                name.unwrap_or("default")
            ),
            "Check the name, or sign in to create it.",
        )
    })
}

pub fn is_default(snapshot: &Snapshot, view: &ProfileView) -> bool {
    snapshot.default_profile.as_ref() == Some(&view.profile.name)
}

/// For a command that shows all profiles unless one is named.
pub fn warn_if_variable_narrows(named: Option<&str>, snapshot: &Snapshot) {
    let name = std::env::var(PROFILE_VARIABLE).ok();
    if name.is_some() && name.as_deref() == named && snapshot.profiles.len() > 1 {
        caution(format!(
            "Only {} is shown, since {PROFILE_VARIABLE} is set to it.",
            name.unwrap_or_default()
        ));
    }
}
