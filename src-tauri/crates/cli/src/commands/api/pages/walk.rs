//! One pass through a list that may change while it is read.
//!
//! In a total order, a page counts only if it holds a row that was taken before, in the same place
//! of that order. Nothing untouched can then lie between the two pages. Where to ask next is only a
//! guess, and a bad guess costs a request but no row.
//!
//! Without a total order, the list must stand still: its count never changes, and the pages give
//! just as many different rows as it has.

use std::collections::{HashMap, HashSet};
use std::hash::RandomState;

use roomkey_control_room::internal::ListPage;
use serde_json::value::RawValue;

use super::order::{Marks, Order};

/// One row to find the place by, and one in case that has changed.
const OVERLAP: u64 = 2;
/// Requests that may bring nothing new, beside three for each that does.
const PATIENCE: u64 = 40;
/// The places of at least this many of the latest rows are kept.
const PLACES_KEPT: usize = 10_000;
pub const MOST_ROWS: u64 = 20_000_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Next {
    AskAt(u64),
    Whole,
    /// It is whole if a second pass gives the same [`Walk::digest`].
    WholeIfStill,
}

/// Why the list cannot be shown to be whole.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Doubt {
    Short { counted: u64, given: u64 },
    Restless,
    Unordered,
    NoHeadway,
    TooLong,
}

/// Where a row stood, and in the reply to which request.
#[derive(Clone, Copy, Default)]
struct Sighting {
    offset: u64,
    request: u64,
}

pub struct Walk {
    start: u64,
    offset: u64,
    order: Order,
    taken: HashSet<u64>,
    digest: u64,
    /// The newer ones, and those before them.
    places: [HashMap<u64, Sighting>; 2],
    requests: u64,
    fruitful: u64,
    longest: u64,
    first_count: Option<u64>,
    count_has_changed: bool,
    has_drifted: bool,
    /// The end of the last page that counted, and the list's count at that time.
    reached: (Sighting, u64),
    misses: u32,
    /// Pages in a row that ended before the count and brought nothing.
    dead_ends: u32,
}

impl Walk {
    pub fn new(start: u64, sorted_by: Vec<String>, hasher: RandomState) -> Self {
        Self {
            start,
            offset: start,
            order: Order::new(sorted_by, hasher),
            taken: HashSet::new(),
            digest: 0,
            places: Default::default(),
            requests: 0,
            fruitful: 0,
            longest: 0,
            first_count: None,
            count_has_changed: false,
            has_drifted: false,
            reached: Default::default(),
            misses: 0,
            dead_ends: 0,
        }
    }

    pub fn rows(&self) -> u64 {
        self.taken.len() as u64
    }

    /// Equal for two passes that took the same rows.
    pub fn digest(&self) -> (u64, u64) {
        (self.rows(), self.digest)
    }

    /// Takes the page that was last asked for, and returns its new rows.
    pub fn take<'a>(&mut self, page: &ListPage<'a>) -> Result<(Vec<&'a RawValue>, Next), Doubt> {
        self.requests += 1;
        if self.requests == 1 {
            self.first_count = page.matching;
        }
        self.count_has_changed |= page.matching != self.first_count;
        let marks = self.order.read(&page.rows);
        let length = marks.len() as u64;
        if self.requests == 1 && length <= OVERLAP {
            self.order.give_up();
        }
        let is_new = self.find_new(&marks);
        if self.requests == 2 && self.first_page_was_all(length, is_new.contains(&true)) {
            return Ok((Vec::new(), Next::Whole));
        }
        if !self.order.is_total() && self.count_has_changed {
            return Err(Doubt::Unordered);
        }
        self.check_patience(page.matching)?;
        let Some(drift) = self.drift_of(&marks) else {
            self.offset = self.offset_after_miss(page.matching);
            return Ok((Vec::new(), Next::AskAt(self.offset)));
        };

        self.has_drifted |= drift != 0;
        let mut new = Vec::new();
        for (at, marks) in marks.iter().enumerate() {
            if is_new[at] && self.taken.insert(marks.text) {
                self.digest = self.digest.wrapping_add(marks.text);
                new.push(page.rows[at]);
            }
            self.note_place(marks.place, at as u64);
        }
        self.fruitful += u64::from(!new.is_empty());
        let next = self.next_after(length, page.matching, !new.is_empty(), drift)?;
        if let Next::AskAt(offset) = next {
            self.offset = offset;
        }
        Ok((new, next))
    }

    fn sighting(&self, marks: &Marks) -> Option<Sighting> {
        self.places
            .iter()
            .find_map(|it| it.get(&marks.place))
            .copied()
    }

    fn note_place(&mut self, place: u64, at: u64) {
        if self.places[0].len() >= PLACES_KEPT {
            self.places = [HashMap::new(), std::mem::take(&mut self.places[0])];
        }
        let (offset, request) = (self.offset.saturating_add(at), self.requests);
        self.places[0].insert(place, Sighting { offset, request });
    }

    /// A row that was edited where it stands is not new. Nor is one in the part that has been read
    /// already: it came later or lies before the user's offset, and would be printed out of order.
    fn find_new(&self, marks: &[Marks]) -> Vec<bool> {
        let is_known = |row: &Marks| self.order.is_total() && self.sighting(row).is_some();
        let first_known = marks.iter().position(is_known).unwrap_or(0);
        let is_new = |(at, row): (usize, &Marks)| {
            let is_behind = at < first_known
                && (self.start > 0 || !self.order.may_swap(row, &marks[first_known]));
            !is_behind && !is_known(row) && !self.taken.contains(&row.text)
        };
        marks.iter().enumerate().map(is_new).collect()
    }

    /// The first page reached the server's count, and this one shows that it was not cut off there.
    fn first_page_was_all(&self, length: u64, has_news: bool) -> bool {
        let reached_count = self.first_count == Some(self.reached.0.offset);
        reached_count && (length > self.longest || !(has_news || self.count_has_changed))
    }

    fn check_patience(&self, count: Option<u64>) -> Result<(), Doubt> {
        let room = |count: u64| {
            count
                .saturating_mul(2)
                .saturating_add(PATIENCE * self.longest)
        };
        // Only a list that is seen to stand still may be much longer than its count.
        let is_still = self.order.is_total() && !(self.count_has_changed || self.has_drifted);
        let is_outrun = !is_still && self.first_count.is_some_and(|it| self.rows() > room(it));
        let is_far_past_end = !is_still && count.is_some_and(|it| self.offset > room(it));
        let is_stuck = is_far_past_end || self.requests > PATIENCE + 4 * self.fruitful;
        match (is_stuck, self.count_has_changed || self.misses > 0) {
            _ if self.rows() > MOST_ROWS => Err(Doubt::TooLong),
            _ if is_outrun => Err(Doubt::Restless),
            (true, true) => Err(Doubt::Restless),
            (true, false) => Err(Doubt::NoHeadway),
            (false, _) => Ok(()),
        }
    }

    /// How far the rows move with each request. None if the page does not count.
    fn drift_of(&self, marks: &[Marks]) -> Option<i64> {
        let is_a_beginning = self.requests == 1 || (self.offset, self.start) == (0, 0);
        let drift = marks.iter().enumerate().rev().find_map(|(at, row)| {
            let then = self
                .sighting(row)
                .filter(|_| !self.order.may_swap(&marks[0], row))?;
            let moved = self
                .offset
                .wrapping_add(at as u64)
                .wrapping_sub(then.offset) as i64;
            Some(moved / (self.requests - then.request) as i64)
        });
        match self.order.is_total() {
            true => drift.or(is_a_beginning.then_some(0)),
            false => Some(0),
        }
    }

    /// First where the rows would be if all that came or went did so ahead of them, and then ever
    /// further back.
    fn offset_after_miss(&mut self, count: Option<u64>) -> u64 {
        self.misses += 1;
        let (end, count_then) = self.reached;
        let growth = count.unwrap_or(0).wrapping_sub(count_then) as i64;
        let step = (self.longest / 2).max(OVERLAP + 1);
        if self.misses == 1 && growth != 0 {
            let each_time = growth / (self.requests - end.request) as i64;
            let moved = growth.saturating_add(each_time);
            return end.offset.saturating_add_signed(moved).saturating_sub(step);
        }
        let doublings = self.misses - 1 - u32::from(growth != 0);
        end.offset
            .saturating_sub(step.saturating_mul(1 << doublings.min(40)))
    }

    fn next_after(
        &mut self,
        length: u64,
        count: Option<u64>,
        has_news: bool,
        drift: i64,
    ) -> Result<Next, Doubt> {
        let (end, request) = (self.offset.saturating_add(length), self.requests);
        let is_short = length < self.longest || length == 0;
        self.longest = self.longest.max(length);
        self.reached = (
            Sighting {
                offset: end,
                request,
            },
            count.unwrap_or(0),
        );
        self.misses = 0;
        let given = self.start.saturating_add(self.rows());

        // The count alone is not believed, since it may be too low. No server cuts pages this short.
        let is_tiny = request == 1 && length <= OVERLAP && count == Some(end);
        let is_at_end = is_short && (!has_news || count == Some(end));
        match count {
            _ if is_tiny || (request == 1 && length == 0 && count <= Some(end)) => {
                return Ok(Next::Whole);
            }
            Some(counted) if is_at_end && end < counted => {
                self.dead_ends += 1;
                // In a live list, the count may be a moment newer than the rows.
                if self.dead_ends == 3 {
                    return Err(Doubt::Short { counted, given });
                }
            }
            _ if is_at_end && self.order.is_total() => return Ok(Next::Whole),
            _ if is_at_end && given == end => return Ok(Next::WholeIfStill),
            _ if is_at_end => return Err(Doubt::Unordered),
            _ => self.dead_ends = 0,
        }
        if !self.order.is_total() {
            return Ok(Next::AskAt(end));
        }

        // A list that gains as many rows as a page holds shows its end by a page that is longer.
        let overlap = OVERLAP + u64::from(count == Some(end) && request.is_multiple_of(2));
        let shift = match drift {
            ..0 => drift.saturating_mul(2),
            _ if drift.unsigned_abs() > self.longest / 2 => drift - (self.longest / 4) as i64,
            _ => 0,
        };
        Ok(Next::AskAt(
            end.saturating_add_signed(shift).saturating_sub(overlap),
        ))
    }
}
