//! Typed reads of one TOML table. A mistake names its line and key, and never its value: people
//! paste secrets into the wrong place.

use std::ops::Range;

use serde::de::{DeserializeOwned, IntoDeserializer, value};
use toml_edit::{Item, TableLike};

use super::Mistake;
use crate::text::Lines;

pub(super) struct Fields<'a> {
    lines: &'a Lines,
    table: &'a dyn TableLike,
    header: Option<Range<usize>>,
    asked: Vec<&'static str>,
}

impl<'a> Fields<'a> {
    pub fn new(lines: &'a Lines, table: &'a dyn TableLike, header: Option<Range<usize>>) -> Self {
        Self {
            lines,
            table,
            header,
            asked: Vec::new(),
        }
    }

    /// On the line of `key`, or of the table's header if the key is missing.
    pub fn mistake(&self, key: &str, cause: impl Into<String>, next: impl Into<String>) -> Mistake {
        Mistake {
            line: self.line(key),
            cause: cause.into(),
            next: next.into(),
        }
    }

    fn line(&self, key: &str) -> usize {
        let span = self.table.key(key).and_then(|key| key.span());
        let span = span.or(self.header.clone());
        self.lines.number_at(span.map_or(0, |span| span.start))
    }

    /// `None` if the key is missing; a mistake if `convert` cannot take its value.
    pub fn get<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        convert: impl FnOnce(&'a Item) -> Option<T>,
    ) -> Result<Option<T>, Mistake> {
        self.asked.push(key);
        let wrong = || {
            self.mistake(
                key,
                format!("`{key}` must be {expected}."),
                "Correct that line.",
            )
        };
        self.table
            .get(key)
            .map(|item| convert(item).ok_or_else(wrong))
            .transpose()
    }

    /// An empty string counts as missing.
    pub fn text(&mut self, key: &'static str) -> Result<Option<String>, Mistake> {
        let text = self.get(key, "text in quotes", Item::as_str)?;
        if text.is_some_and(|text| text.contains(char::is_control)) {
            let cause = format!("`{key}` holds a control character.");
            return Err(self.mistake(key, cause, BACKSLASH_ADVICE));
        }
        Ok(text.filter(|text| !text.is_empty()).map(str::to_owned))
    }

    pub fn flag(&mut self, key: &'static str) -> Result<Option<bool>, Mistake> {
        self.get(key, "true or false, without quotes", Item::as_bool)
    }

    pub fn number<T: TryFrom<i64>>(
        &mut self,
        key: &'static str,
        expected: &str,
    ) -> Result<Option<T>, Mistake> {
        self.get(key, expected, |item| item.as_integer()?.try_into().ok())
    }

    /// One of an enum's names, in any case and with `-` or `_`.
    pub fn choice<T: DeserializeOwned + Default>(
        &mut self,
        key: &'static str,
        expected: &str,
    ) -> Result<T, Mistake> {
        let chosen = self.get(key, expected, |item| {
            let name = item.as_str()?.trim().to_lowercase().replace('-', "_");
            T::deserialize(IntoDeserializer::<value::Error>::into_deserializer(name)).ok()
        })?;
        Ok(chosen.unwrap_or_default())
    }

    /// A key that starts as `key` does, in any case, but is not it.
    pub fn key_like(&self, key: &str) -> Option<&'a str> {
        let mut keys = self.table.iter().map(|(found, _)| found);
        let is_like =
            |found: &str| found.starts_with(key) || strsim::damerau_levenshtein(found, key) <= 2;
        keys.find(|found| *found != key && is_like(&found.to_lowercase()))
    }

    /// Unknown keys are kept, as a later release may know them. One that is a known key
    /// respelled is a mistake: `AutoSignIn = "never"` must not be ignored in silence.
    pub fn finish(self) -> Result<(), Mistake> {
        let letters = |key: &str| key.to_lowercase().replace(['_', '-'], "");
        let stem = |key: &str| letters(key).trim_end_matches('s').to_owned();
        let known: Vec<_> = self.asked.iter().map(|key| (stem(key), key)).collect();
        let mut unknown: Vec<&str> = self.table.iter().map(|(key, _)| key).collect();
        unknown.retain(|key| !self.asked.contains(key));
        for key in &unknown {
            let own = stem(key);
            if let Some((_, meant)) = known.iter().find(|(stem, _)| *stem == own) {
                let cause = format!("`{key}` is not a key that Roomkey knows.");
                return Err(self.mistake(key, cause, format!("Spell it `{meant}`.")));
            }
        }
        if let Some(first) = unknown.first() {
            let (first_line, count) = (self.line(first), unknown.len());
            tracing::warn!(first_line, count, "config.toml has keys that are not used");
        }
        Ok(())
    }
}

/// In double quotes, `CORP\nina` holds a line break and `C:\Users` is an error.
pub(super) const BACKSLASH_ADVICE: &str =
    r"Put a value with backslashes in single quotes, as in 'CORP\name'.";
