//! Control Room's permissions in plain words: what a user holds, what differs between two users,
//! and what a task needs. The meanings and the tasks are the two files in `data/`.

mod calls;
mod catalogue;
mod difference;
mod question;
mod task;
mod verdict;

pub use catalogue::holdings;
pub use difference::difference;
pub use question::{can, explain, tasks};
