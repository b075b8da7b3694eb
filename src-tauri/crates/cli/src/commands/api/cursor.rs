//! Keeps the place in a list that changes while it is read.
//!
//! Each page is asked to start with the last row taken. A page counts only from a row that was
//! taken before, so rows that leave cannot hide others, and rows that arrive repeat none.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

use roomkey_control_room::internal::ListPage;
use roomkey_protocol::internal::{Code, Failure};
use serde_json::value::RawValue;

use crate::problem::Result;

/// Pages in a row that may bring nothing new.
const MOST_MISSES: u64 = 30;
/// How many of the `MOST_MISSES` are spent on guessing, from the list's row count, where the last
/// row taken has moved to.
const GUESSES: u64 = 3;

pub struct Cursor {
    start: u64,
    /// None once the list has ended.
    offset: Option<u64>,
    hasher: RandomState,
    taken: HashSet<u64>,
    rows: u64,
    first: Option<First>,
    last_row: Place,
    /// The count on the page before.
    count: Option<u64>,
    count_has_changed: bool,
    misses: u64,
}

/// What the first page showed.
#[derive(Clone, Copy)]
struct First {
    length: u64,
    count: Option<u64>,
    /// Without ids that differ, a row is known by its text.
    has_ids: bool,
}

#[derive(Default)]
struct Place {
    key: u64,
    offset: u64,
    /// The list's count when the row stood there.
    count: u64,
}

impl Cursor {
    pub fn new(start: u64) -> Self {
        Self {
            start,
            offset: Some(start),
            hasher: RandomState::new(),
            taken: HashSet::new(),
            rows: 0,
            first: None,
            last_row: Place::default(),
            count: None,
            count_has_changed: false,
            misses: 0,
        }
    }

    pub fn next_offset(&self) -> Option<u64> {
        self.offset
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The list's length, as it was read.
    pub fn matching(&self) -> u64 {
        match self.rows {
            0 => self.count.unwrap_or(0),
            rows => self.start.saturating_add(rows),
        }
    }

    /// The new rows of the page at [`Self::next_offset`].
    pub fn take<'a>(&mut self, page: &ListPage<'a>) -> Result<Vec<&'a RawValue>> {
        let (offset, is_first) = (self.offset.unwrap_or(0), self.first.is_none());
        let first = *self.first.get_or_insert_with(|| First::of(page));
        let count = page.matching.unwrap_or(0);
        let growth = self
            .count
            .map_or(0, |before| count.wrapping_sub(before) as i64);
        (self.count, self.count_has_changed) =
            (page.matching, self.count_has_changed || growth != 0);

        let keys: Vec<u64> = page.rows.iter().map(|row| self.key(row, first)).collect();
        let overlap = u64::from(first.length > 1);
        let known_at = match is_first || overlap == 0 {
            true if growth < 0 => return Err(restless()),
            true => Some(0),
            false => keys.iter().position(|key| self.taken.contains(key)),
        };
        let from_known = (known_at.unwrap_or(keys.len())..keys.len())
            .filter(|at| !self.taken.contains(&keys[*at]));
        let new: Vec<usize> = from_known.collect();
        let end = offset.saturating_add(keys.len() as u64);

        if let Some(&last) = new.last() {
            self.taken.extend(new.iter().map(|at| keys[*at]));
            self.rows += new.len() as u64;
            self.last_row = Place {
                key: keys[last],
                offset: offset.saturating_add(last as u64),
                count,
            };
            self.misses = 0;
        } else {
            self.misses += 1;
        }
        let makes_no_headway = new.is_empty()
            && growth == 0
            && known_at.is_some()
            && (keys.last().is_none_or(|key| *key == self.last_row.key)
                || page.offset.is_some_and(|it| it != offset));

        self.offset = match page.matching {
            None if makes_no_headway => None,
            Some(count) if makes_no_headway && end < count => return Err(self.short_of(count)),
            Some(count) if known_at.is_some() && end >= count => {
                let is_short =
                    !self.count_has_changed && self.start.saturating_add(self.rows) < count;
                if is_short {
                    return Err(self.short_of(count));
                }
                None
            }
            _ if self.misses > MOST_MISSES || self.is_endless(first) => return Err(restless()),
            _ if !new.is_empty() => Some(end - overlap),
            _ if known_at.is_some() => Some(
                self.guess(count, growth, first)
                    .max(end.saturating_sub(overlap).max(offset + 1)),
            ),
            _ if self.misses <= GUESSES => Some(self.guess(count, growth, first)),
            _ => Some(
                self.last_row
                    .offset
                    .saturating_sub((self.misses - GUESSES) * first.length),
            ),
        };
        Ok(new.into_iter().map(|at| page.rows[at]).collect())
    }

    fn key(&self, row: &RawValue, first: First) -> u64 {
        let id = first.has_ids.then(|| ListPage::id_of(row)).flatten();
        self.hasher.hash_one(id.as_deref().unwrap_or(row.get()))
    }

    /// The offset half a page before where the last row taken will be, if all rows come and go
    /// ahead of it, and go on doing so at the same rate.
    fn guess(&self, count: u64, growth: i64, first: First) -> u64 {
        let Place {
            offset,
            count: then,
            ..
        } = self.last_row;
        let moved = (count.wrapping_sub(then) as i64).saturating_add(growth);
        offset
            .saturating_add_signed(moved)
            .saturating_sub((first.length - 1) / 2)
    }

    fn is_endless(&self, first: First) -> bool {
        let room = |count: u64| {
            count
                .saturating_mul(2)
                .saturating_add(MOST_MISSES * first.length)
        };
        first.count.is_some_and(|count| self.rows > room(count))
    }

    fn short_of(&self, count: u64) -> Failure {
        Failure::new(
            Code::Internal,
            format!(
                "The server counts {count} rows, and gave only {} different ones.",
                self.start.saturating_add(self.rows)
            ),
            "It may limit how far a list is read, or have no fixed order for equal rows. Narrow the filter, or sort by id.",
        )
    }
}

impl First {
    fn of(page: &ListPage) -> Self {
        let ids: HashSet<String> = page
            .rows
            .iter()
            .filter_map(|row| ListPage::id_of(row))
            .collect();
        Self {
            length: page.rows.len().max(1) as u64,
            count: page.matching,
            has_ids: ids.len() == page.rows.len(),
        }
    }
}

fn restless() -> Failure {
    Failure::new(
        Code::Internal,
        "The list changes faster than it can be read.",
        "Filter it to a time that has passed, or ask for longer pages.",
    )
}
