//! Which profile a command means when it names none.

use roomkey_protocol::internal::{Failure, Profile, find_named};
use roomkey_store::internal::Config;

/// The one that is named, or else the only one. Never a guess among several: it could be production.
pub fn among<'a, T>(
    items: &'a [T],
    name: Option<&str>,
    profile: fn(&T) -> &Profile,
) -> Option<&'a T> {
    match (name, items) {
        (Some(name), _) => find_named(items, name, profile),
        (None, [only]) => Some(only),
        (None, _) => None,
    }
}

/// Makes `change`, after which the same profile is the default unless the change chose or removed it.
pub fn keep_through(
    config: &mut Config,
    change: impl FnOnce(&mut Config) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let before = config.clone();
    change(config)?;
    let names = |it: &Config| Vec::from_iter(it.profiles.iter().map(|it| it.name.clone()));
    if config.default_profile != before.default_profile || names(config) == names(&before) {
        return Ok(());
    }
    let default = among(&before.profiles, before.default_profile.as_deref(), |it| it);
    // If a hand edit left `default_profile` naming no profile, no other profile is made the default
    // by a guess.
    if default.is_none() && before.default_profile.is_some() && !before.profiles.is_empty() {
        return Ok(());
    }
    let same = default.and_then(|old| config.profiles.iter().find(|it| it.id == old.id));
    // An only profile is written down too, so that it stays the default when a second is added.
    let default = same.or(among(&config.profiles, None, |it| it));
    config.default_profile = default.map(|it| it.name.clone());
    Ok(())
}
