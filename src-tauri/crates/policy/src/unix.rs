//! Policies are files.

use std::fs;
use std::io::ErrorKind::NotFound;
use std::path::Path;

use crate::Values;

pub const PLACE: &str = match cfg!(target_os = "macos") {
    true => "/Library/Application Support/Roomkey/policy.toml",
    false => "/etc/roomkey/policy.toml",
};

pub(crate) const BROWSERS: &[(&str, &str)] = match cfg!(target_os = "macos") {
    true => &[],
    false => &[
        ("Edge", "/etc/opt/edge/policies/managed"),
        ("Chrome", "/etc/opt/chrome/policies/managed"),
        ("Chromium", "/etc/chromium/policies/managed"),
    ],
};

pub(crate) fn roomkey_values() -> Result<Values, String> {
    let bytes = match fs::read(PLACE) {
        Ok(bytes) => bytes,
        // A link that leads nowhere was meant to be a policy.
        Err(error) if error.kind() == NotFound && !is_in_a_broken_link(Path::new(PLACE)) => {
            return Ok(Values::new());
        }
        Err(error) => return Err(error.to_string()),
    };
    let text = String::from_utf8(bytes)
        .ok()
        .filter(|it| !it.contains('\0'));
    let text = text.ok_or("it is not saved as UTF-8")?;
    toml_edit::de::from_str(&text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start));
        let line = before.unwrap_or_default().matches('\n').count() + 1;
        format!("line {line} is not valid TOML")
    })
}

fn is_in_a_broken_link(file: &Path) -> bool {
    let mut own_parts = file.ancestors().take(2);
    own_parts.any(|it| it.is_symlink() && !it.exists())
}

/// A later file overrides an earlier one.
pub(crate) fn browser_values(folder: &str) -> Option<Values> {
    let mut files: Vec<_> = match fs::read_dir(folder) {
        Err(error) if error.kind() == NotFound => return Some(Values::new()),
        entries => entries.ok()?.flatten().map(|it| it.path()).collect(),
    };
    files.sort();
    let mut values = Values::new();
    for file in files.iter().filter(|it| it.is_file()) {
        values.append(&mut serde_json::from_slice(&fs::read(file).ok()?).ok()?);
    }
    Some(values)
}

/// Browsers start a host through the command prompt only on Windows.
pub fn command_prompt_is_blocked() -> bool {
    false
}
