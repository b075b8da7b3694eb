//! The body of a sign-in or a refresh, read as leniently as clients write it.

use serde_json::Value;

/// JSON5's parser recurses, and no sign-in has anything like this many.
const MOST_BRACKETS: usize = 64;

/// Names are in lower case, with no `_` or `-`.
pub(crate) struct Fields(Vec<(String, String)>);

impl Fields {
    /// None for a body that is neither an object, a form nor empty.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        // The secrets are ASCII, so a name in a legacy code page may come out garbled.
        let text = roomkey_store::internal::decode_text(bytes)
            .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into());
        // cmd.exe passes single quotes on.
        let text = text.trim().trim_matches('\'');
        let pairs = match json(text) {
            // PowerShell's ConvertTo-Json makes a JSON string of text that was JSON already.
            Some(Value::String(inner)) => strings_in(json(&inner)?)?,
            Some(value) => strings_in(value)?,
            None if text.is_empty() || (text.contains('=') && !text.starts_with(['{', '['])) => {
                url::form_urlencoded::parse(text.as_bytes())
                    .into_owned()
                    .collect()
            }
            None => return None,
        };
        let plain = |name: String| name.trim().to_lowercase().replace(['_', '-'], "");
        Some(Self(
            pairs
                .into_iter()
                .map(|(name, value)| (plain(name), value))
                .collect(),
        ))
    }

    pub fn named(&self, names: &'static [&str]) -> Vec<&[u8]> {
        let wanted = self
            .0
            .iter()
            .filter(|(name, _)| names.contains(&name.as_str()));
        wanted.map(|(_, value)| value.trim().as_bytes()).collect()
    }
}

/// Parses JSON, and also accepts single quotes, bare names, trailing commas, and an unescaped
/// `DOMAIN\user` in a string.
fn json(text: &str) -> Option<Value> {
    serde_json::from_str(text).ok().or_else(|| {
        if text.matches(['{', '[']).count() > MOST_BRACKETS {
            return None;
        }
        let lenient = |text: &str| json5::from_str(text).ok();
        lenient(text).or_else(|| lenient(&text.replace('\\', r"\\")))
    })
}

fn strings_in(value: Value) -> Option<Vec<(String, String)>> {
    let Value::Object(fields) = value else {
        return None;
    };
    let string = |(name, value): (String, Value)| Some((name, value.as_str()?.to_owned()));
    Some(fields.into_iter().filter_map(string).collect())
}
