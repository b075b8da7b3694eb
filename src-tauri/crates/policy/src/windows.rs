//! Policies are registry keys.

use serde_json::Value;
use windows_registry::{CURRENT_USER, Key, LOCAL_MACHINE, Result, Type};

use crate::Values;

pub const PLACE: &str = r"HKLM\Software\Policies\Roomkey";

pub(crate) const BROWSERS: &[(&str, &str)] = &[
    ("Edge", r"Microsoft\Edge"),
    ("Chrome", r"Google\Chrome"),
    ("Chromium", "Chromium"),
];

/// `ERROR_FILE_NOT_FOUND`, as an `HRESULT`.
const NO_SUCH_KEY: u32 = 0x8007_0002;

pub(crate) fn roomkey_values() -> std::result::Result<Values, String> {
    let values = policy_in(LOCAL_MACHINE, "Roomkey");
    values.map_err(|error| error.message().trim_end_matches('.').to_owned())
}

/// The machine's value wins over the user's.
pub(crate) fn browser_values(place: &str) -> Option<Values> {
    let mut values = policy_in(CURRENT_USER, place).ok()?;
    values.append(&mut policy_in(LOCAL_MACHINE, place).ok()?);
    Some(values)
}

pub fn command_prompt_is_blocked() -> bool {
    let key = CURRENT_USER.open(r"Software\Policies\Microsoft\Windows\System");
    key.and_then(|key| key.get_u32("DisableCMD")) == Ok(1)
}

fn policy_in(hive: &Key, place: &str) -> Result<Values> {
    match hive.open(format!(r"Software\Policies\{place}")) {
        Err(error) if error.code().0 as u32 == NO_SUCH_KEY => Ok(Values::new()),
        key => values_of(&key?),
    }
}

/// A subkey whose values are numbered is a list, and any other a dictionary. Group Policy leaves an
/// empty one behind when a list is taken away.
fn values_of(key: &Key) -> Result<Values> {
    let mut values = Values::new();
    // A name that starts with two stars is an instruction to Group Policy itself.
    let is_setting = |name: &str| !name.is_empty() && !name.starts_with("**");
    for (name, value) in key.values()?.filter(|(name, _)| is_setting(name)) {
        let value = match value.ty() {
            Type::U32 | Type::U64 => key.get_u64(&name)?.into(),
            Type::String | Type::ExpandString => String::try_from(value)?.into(),
            Type::MultiString => Vec::<String>::try_from(value)?.into(),
            _ => Value::Null,
        };
        values.insert(name, value);
    }
    for name in key.keys()? {
        let inner = values_of(&key.open(&name)?)?;
        let twin = values
            .keys()
            .find(|it| it.eq_ignore_ascii_case(&name))
            .cloned();
        let is_list = inner.keys().all(|it| it.parse::<u32>().is_ok());
        match twin {
            _ if inner.is_empty() => None,
            // With a value of the same name, nobody can tell which of the two was meant.
            Some(twin) => values.insert(twin, Value::Null),
            None if is_list => values.insert(name, inner.into_values().collect()),
            None => values.insert(name, inner.into()),
        };
    }
    Ok(values)
}
