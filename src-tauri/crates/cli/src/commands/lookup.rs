//! Finds a profile in a snapshot.

use roomkey_protocol::internal::{Code, Failure, ProfileView, Snapshot, find_named};

use crate::problem::Result;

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
