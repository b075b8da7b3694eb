//! Tells whether a list is in a total order: by its sort fields, and then by an id that differs.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use serde_json::value::RawValue;

/// This many rows that tie, all in the order of their ids, are no accident.
const CONVINCING_TIES: u64 = 32;

/// Hashes that stand for one row.
pub struct Marks {
    /// All of it. Rows of one page that are alike get different ones.
    pub text: u64,
    /// Its sort fields.
    rank: u64,
    /// Its sort fields and its id, which an edit to any other field leaves as they are.
    pub place: u64,
}

pub struct Order {
    sorted_by: Vec<String>,
    hasher: RandomState,
    /// How the ids of rows that tie follow each other. Either way will do, if it never changes.
    direction: Option<Ordering>,
    ties: u64,
    is_total: bool,
    is_new: bool,
}

impl Order {
    pub fn new(sorted_by: Vec<String>, hasher: RandomState) -> Self {
        Self {
            sorted_by,
            hasher,
            direction: None,
            ties: 0,
            is_total: true,
            is_new: true,
        }
    }

    /// No page so far has shown otherwise.
    pub fn is_total(&self) -> bool {
        self.is_total
    }

    pub fn give_up(&mut self) {
        self.is_total = false;
    }

    /// Whether a row that ties with `first` could stand on either side of it.
    pub fn may_swap(&self, first: &Marks, other: &Marks) -> bool {
        let breaks_ties = self.sorted_by.is_empty() || self.ties >= CONVINCING_TIES;
        first.rank == other.rank && !breaks_ties
    }

    pub fn read(&mut self, rows: &[&RawValue]) -> Vec<Marks> {
        let (mut marks, mut alike) = (Vec::<Marks>::new(), HashMap::new());
        let mut is_shown = vec![!std::mem::take(&mut self.is_new); self.sorted_by.len()];
        let mut last_id = None;
        for row in rows {
            let fields = fields_of(row);
            let values = self
                .sorted_by
                .iter()
                .map(|name| fields.get(name).map(|it| it.get()));
            let values: Vec<Option<&str>> = values.collect();
            (is_shown.iter_mut().zip(&values)).for_each(|(is, value)| *is |= value.is_some());
            let rank = self.hasher.hash_one(&values);
            let id = fields
                .get("id")
                .map(|it| it.get())
                .filter(|it| *it != "null");
            self.is_total &= id.is_some();
            if marks.last().is_some_and(|last| last.rank == rank)
                && let Some((last, id)) = last_id.zip(id)
            {
                let step = compare(last, id);
                self.is_total &= step.is_ne() && step == *self.direction.get_or_insert(step);
                self.ties += 1;
            }
            last_id = id;
            let copies = alike.entry(row.get()).or_insert(0_u64);
            *copies += 1;
            marks.push(Marks {
                text: self.hasher.hash_one((row.get(), *copies)),
                rank,
                place: self.hasher.hash_one((rank, id)),
            });
        }
        // An edit to a field that the rows do not show could move one unseen.
        self.is_total &= !is_shown.contains(&false);
        marks
    }
}

fn fields_of(row: &RawValue) -> HashMap<String, &RawValue> {
    serde_json::from_str(row.get()).unwrap_or_default()
}

/// Ids are numbers, with or without quotes, or text in any case.
fn compare(one: &str, other: &str) -> Ordering {
    let (one, other) = (one.trim_matches('"'), other.trim_matches('"'));
    match (one.parse::<i128>(), other.parse::<i128>()) {
        (Ok(one), Ok(other)) => one.cmp(&other),
        _ => one.to_lowercase().cmp(&other.to_lowercase()),
    }
}
