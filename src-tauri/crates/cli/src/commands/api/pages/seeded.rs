//! Lists that grow, shrink, reorder, tie, repeat or lack ids, cap their pages and miscount.

use std::collections::HashMap;

use fastrand::Rng;
use roomkey_control_room::internal::ListPage;
use serde_json::{Value, json};

use super::reading::Reading;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Ids {
    Differ,
    Repeat,
    Absent,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Count {
    True,
    Off(i64),
    /// It is where the page ends.
    OfPage,
    Absent,
}

#[derive(Debug, Clone)]
struct Habits {
    rows: usize,
    cap: usize,
    ids: Ids,
    count: Count,
    /// How many values the sort field has. With 0 the list is sorted by id alone.
    ranks: u64,
    newest_first: bool,
    breaks_ties: bool,
    follows_offset: bool,
    /// The most rows that arrive, leave and are edited between two requests.
    churn: [usize; 3],
}

struct Row {
    /// Tells the rows apart for the test, whatever their ids.
    number: u64,
    rank: u64,
    edits: u64,
}

struct Server {
    habits: Habits,
    rng: Rng,
    rows: Vec<Row>,
    made: u64,
}

impl Habits {
    fn ordinary(rng: &mut Rng) -> Self {
        let cap = rng.usize(40..100);
        Self {
            rows: [rng.usize(..10), rng.usize(..150), rng.usize(..600)][rng.usize(..3)],
            cap,
            ids: Ids::Differ,
            count: Count::True,
            ranks: [0, 3, 200, u64::MAX][rng.usize(..4)],
            newest_first: rng.bool(),
            breaks_ties: true,
            follows_offset: true,
            churn: [rng.usize(..cap / 4), rng.usize(..cap / 4), rng.usize(..3)],
        }
    }

    fn any(rng: &mut Rng) -> Self {
        let mut habits = Self::ordinary(rng);
        habits.cap = [rng.usize(3..8), habits.cap][rng.usize(..2)];
        habits.ids = [Ids::Differ, Ids::Differ, Ids::Repeat, Ids::Absent][rng.usize(..4)];
        let miscounts = [Count::Off(rng.i64(-50..50)), Count::OfPage, Count::Absent];
        habits.count = *miscounts.get(rng.usize(..8)).unwrap_or(&Count::True);
        habits.breaks_ties = rng.u8(..3) > 0;
        habits.follows_offset = rng.u8(..20) > 0 || habits.count != Count::True;
        habits.churn = [0; 3].map(|_| [0, 0, 1, 5, 2 * habits.cap][rng.usize(..5)]);
        habits.rows = habits.rows.min(15 * habits.cap);
        if habits.count == Count::Absent {
            // With no count, only MOST_ROWS ends a list that grows faster than it is read.
            habits.churn[0] = habits.churn[0].min(habits.cap / 8);
        }
        habits
    }
}

impl Server {
    fn new(habits: Habits, rng: Rng) -> Self {
        let mut server = Self {
            habits,
            rng,
            rows: Vec::new(),
            made: 0,
        };
        (0..server.habits.rows).for_each(|_| server.add());
        server
    }

    fn add(&mut self) {
        self.made += 1;
        let rank = self.rng.u64(..self.habits.ranks.max(1));
        self.rows.push(Row {
            number: self.made,
            rank,
            edits: 0,
        });
    }

    fn change(&mut self) {
        let [arriving, leaving, edited] = self.habits.churn.map(|most| self.rng.usize(..=most));
        for _ in 0..leaving.min(self.rows.len()) {
            self.rows.swap_remove(self.rng.usize(..self.rows.len()));
        }
        (0..arriving).for_each(|_| self.add());
        for _ in 0..edited.min(self.rows.len()) {
            let at = self.rng.usize(..self.rows.len());
            self.rows[at].edits += 1;
            if self.rng.bool() {
                self.rows[at].rank = self.rng.u64(..self.habits.ranks.max(1));
            }
        }
    }

    fn page(&mut self, asked: u64) -> String {
        let habits = &self.habits;
        let id = |row: &Row| row.number / if habits.ids == Ids::Repeat { 2 } else { 1 };
        self.rng.shuffle(&mut self.rows);
        let sorts_by_id = habits.breaks_ties && habits.ids != Ids::Absent;
        self.rows
            .sort_by_key(|row| (row.rank, if sorts_by_id { id(row) } else { 0 }));
        if habits.newest_first {
            self.rows.reverse();
        }
        let offset = if habits.follows_offset {
            asked as usize
        } else {
            0
        };
        let rows = self.rows.iter().skip(offset).take(habits.cap).map(|row| {
            let id = (habits.ids != Ids::Absent).then(|| id(row).to_string());
            json!({"id": id, "number": row.number, "rank": row.rank, "edits": row.edits})
        });
        let list: Vec<Value> = rows.collect();
        let count = match habits.count {
            Count::True => self.rows.len() as i64,
            Count::Off(by) => (self.rows.len() as i64 + by).max(0),
            Count::OfPage => (offset + list.len()) as i64,
            Count::Absent => return json!(list).to_string(),
        };
        json!({"page": {"offset": asked, "totalFilter": count}, "list": list}).to_string()
    }
}

/// Returns whether the reading succeeded, and panics if it then broke the promise.
fn read(seed: u64, choose: impl Fn(&mut Rng) -> Habits) -> bool {
    let mut rng = Rng::with_seed(seed);
    let habits = choose(&mut rng);
    let sorted_by = Vec::from_iter((habits.ranks > 0).then(|| "rank".to_owned()));
    let (mut server, mut reading) = (
        Server::new(habits.clone(), rng),
        Reading::new(0, &sorted_by),
    );
    let mut times = HashMap::new();
    for request in 0.. {
        assert!(request < 5000, "seed {seed} does not end: {habits:?}");
        let Some(offset) = reading.next_offset() else {
            break;
        };
        if request > 0 {
            server.change();
        }
        let text = server.page(offset);
        let Ok(rows) = reading.take(&ListPage::read(&text).unwrap()) else {
            return false;
        };
        for row in rows {
            let row: Value = row.get().parse().unwrap();
            *times.entry(row["number"].as_u64().unwrap()).or_insert(0) += 1;
        }
    }
    // A count that was too low and has come true looks like the truth. The manual says so.
    let is_one_page = habits.count != Count::True && server.rows.len() <= habits.cap;
    if is_one_page && habits.rows > habits.cap {
        return true;
    }
    let untouched = |row: &&Row| row.number <= habits.rows as u64 && row.edits == 0;
    for row in server.rows.iter().filter(untouched) {
        assert_eq!(
            times.get(&row.number),
            Some(&1),
            "seed {seed}, row {}: {habits:?}",
            row.number
        );
    }
    true
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ROOMKEY_SEEDS").map_or(usual, |it| it.parse().unwrap())
}

#[test]
fn with_success_each_untouched_row_has_come_exactly_once() {
    let whole = seeds(1500).filter(|seed| read(*seed, Habits::any)).count();
    assert!(whole > 400, "only {whole} lists were read whole");
}

#[test]
fn an_ordinary_live_list_is_read_whole() {
    let failed: Vec<u64> = seeds(500)
        .filter(|seed| !read(*seed, Habits::ordinary))
        .collect();
    assert_eq!(failed, [0; 0]);
}
