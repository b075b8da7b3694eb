//! `--csv`: a list's rows as a table that is safe to open in a spreadsheet.

use indexmap::IndexMap;
use roomkey_protocol::words::printable;
use serde_json::value::RawValue;

use crate::problem::{Result, usage};
use crate::terminal::caution;

type Object<'a> = IndexMap<String, &'a RawValue>;

pub struct Table {
    fields: Vec<String>,
    /// For each field, whether any row has had it.
    is_found: Vec<bool>,
    /// The fields of the first row, for a hint. None before that row.
    offered: Option<Vec<String>>,
    has_header: bool,
}

impl Table {
    pub fn new(typed: &str) -> Result<Self> {
        let fields: Vec<String> = typed.split(',').map(|it| it.trim().to_owned()).collect();
        if fields.iter().any(|it| it.is_empty() || it.contains(' ')) {
            return Err(usage(
                "--csv takes the names of fields, with a comma between them.",
                "Write them as in --csv 'id,name,createdBy.username'.",
            ));
        }
        Ok(Self {
            is_found: vec![false; fields.len()],
            fields,
            offered: None,
            has_header: false,
        })
    }

    /// The lines for these rows, after the header if they are the first.
    pub fn lines(&mut self, rows: &[&RawValue]) -> String {
        let mut text = String::new();
        if !std::mem::replace(&mut self.has_header, true) {
            text += &line(self.fields.iter().map(|it| text_cell(it)));
        }
        for row in rows {
            let object: Object = serde_json::from_str(row.get()).unwrap_or_default();
            (self.offered).get_or_insert_with(|| object.keys().cloned().collect());
            text += &line(
                self.fields
                    .iter()
                    .zip(&mut self.is_found)
                    .map(|(field, is_found)| {
                        let value = reach(&object, field);
                        *is_found |= value.is_some();
                        value.map(cell).unwrap_or_default()
                    }),
            );
        }
        text
    }

    /// A field that no row has may be misspelt, or may be one that the server leaves out when empty.
    pub fn warn_of_empty_columns(&self) {
        let empty = self
            .fields
            .iter()
            .zip(&self.is_found)
            .filter(|(_, is)| !**is);
        let empty: Vec<&str> = empty.map(|(field, _)| field.as_str()).collect();
        if let Some(offered) = self.offered.as_ref().filter(|_| !empty.is_empty()) {
            caution(format!(
                "No row has {}, so that column is empty. The first row has: {}.",
                empty.join(" or "),
                printable(&offered.join(", "))
            ));
        }
    }
}

fn reach<'a>(object: &Object<'a>, field: &str) -> Option<&'a RawValue> {
    if let Some(value) = object.get(field) {
        return Some(value);
    }
    let mut steps = field.split('.');
    let outermost = *object.get(steps.next()?)?;
    steps.try_fold(outermost, |value, step| {
        match value.get().starts_with('[') {
            true => {
                let items: Vec<&RawValue> = serde_json::from_str(value.get()).ok()?;
                items.get(step.parse::<usize>().ok()?).copied()
            }
            false => serde_json::from_str::<Object>(value.get())
                .ok()?
                .get(step)
                .copied(),
        }
    })
}

fn cell(value: &RawValue) -> String {
    match (value.get(), serde_json::from_str::<String>(value.get())) {
        ("null", _) => String::new(),
        (_, Ok(text)) => text_cell(&text),
        (json, Err(_)) => quoted(json),
    }
}

fn text_cell(text: &str) -> String {
    match is_formula(text) {
        true => quoted(&format!("'{text}")),
        false => quoted(text),
    }
}

/// Whether a spreadsheet would run it. Control Room sends most numbers as text, so `-5` is spared.
pub fn is_formula(text: &str) -> bool {
    let start = text.trim_start();
    let is_number = start.ends_with(|c: char| c.is_ascii_digit()) && start.parse::<f64>().is_ok();
    let starts_one = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    text.starts_with(['\t', '\r']) || (starts_one && !is_number)
}

fn quoted(text: &str) -> String {
    match text.contains(['"', ',', ';', '\t', '\r', '\n']) || text.trim() != text {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.to_owned(),
    }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    match Vec::from_iter(cells).join(",") {
        // Readers skip a line that is empty.
        nothing if nothing.is_empty() => "\"\"\r\n".into(),
        cells => cells + "\r\n",
    }
}
