//! Reads a list until it is shown to be whole, which takes one pass or two. It does no I/O.

use std::hash::RandomState;

use roomkey_control_room::internal::ListPage;
use serde_json::value::RawValue;

use super::walk::{Doubt, Next, Walk};

pub struct Reading {
    walk: Walk,
    /// The second pass, while it has not begun.
    spare: Option<Walk>,
    /// What the first pass took, once the second has begun.
    first_pass: Option<(u64, u64)>,
    start: u64,
    offset: Option<u64>,
}

impl Reading {
    pub fn new(start: u64, sorted_by: &[String]) -> Self {
        let hasher = RandomState::new();
        let walk = || Walk::new(start, sorted_by.to_vec(), hasher.clone());
        Self {
            walk: walk(),
            spare: Some(walk()),
            first_pass: None,
            start,
            offset: Some(start),
        }
    }

    /// None once the list is whole.
    pub fn next_offset(&self) -> Option<u64> {
        self.offset
    }

    pub fn rows(&self) -> u64 {
        self.first_pass.map_or(self.walk.rows(), |(rows, _)| rows)
    }

    /// The new rows of the page at [`Self::next_offset`].
    pub fn take<'a>(&mut self, page: &ListPage<'a>) -> Result<Vec<&'a RawValue>, Doubt> {
        let (mut rows, next) = self.walk.take(page)?;
        if self.first_pass.is_some() {
            rows.clear();
        }
        self.offset = match (next, self.first_pass) {
            (Next::AskAt(offset), _) => Some(offset),
            (_, Some(first)) if first != self.walk.digest() => return Err(Doubt::Unordered),
            (Next::WholeIfStill, None) => {
                self.first_pass = Some(self.walk.digest());
                self.walk = self.spare.take().ok_or(Doubt::Unordered)?;
                Some(self.start)
            }
            (Next::Whole | Next::WholeIfStill, _) => None,
        };
        Ok(rows)
    }
}
