//! The policies of Edge, Chrome and Chromium, which decide their proxy and their extensions.

use serde_json::Value;

use crate::{Values, os};

#[derive(Debug, Clone)]
pub struct BrowserPolicy {
    pub browser: &'static str,
    /// None if it could not be read.
    values: Option<Values>,
}

/// Edge's comes first. On macOS none is read, so the list is empty.
pub fn browser_policies() -> Vec<BrowserPolicy> {
    let read = |(browser, place): &(&'static str, &str)| BrowserPolicy {
        browser,
        values: os::browser_values(place),
    };
    os::BROWSERS.iter().map(read).collect()
}

impl BrowserPolicy {
    pub fn new(browser: &'static str, values: Value) -> Self {
        let values = values.as_object().cloned();
        Self { browser, values }
    }

    pub fn is_readable(&self) -> bool {
        self.values.is_some()
    }

    /// Null if it is not set. The registry holds a dictionary as the text of its JSON.
    pub fn get(&self, name: &str) -> Value {
        let mut values = self.values.iter().flatten();
        match values.find(|(key, _)| key.eq_ignore_ascii_case(name)) {
            Some((_, Value::String(text))) if text.trim_start().starts_with('{') => {
                serde_json::from_str(text).unwrap_or_default()
            }
            found => found.map(|(_, value)| value.clone()).unwrap_or_default(),
        }
    }

    pub fn switch(&self, name: &str) -> Option<bool> {
        let value = self.get(name);
        value.as_bool().or(value.as_u64().map(|it| it != 0))
    }

    /// Whether this list has `item`. An entry of the force-install list has an address after it.
    pub fn lists(&self, name: &str, item: &str) -> bool {
        let list = self.get(name);
        let mut entries = list
            .as_array()
            .into_iter()
            .flatten()
            .flat_map(Value::as_str);
        entries.any(|entry| entry.split(';').next() == Some(item))
    }
}
