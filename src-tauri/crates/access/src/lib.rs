//! Control Room's permissions in plain words: what a user holds, what differs between two users,
//! and what a task needs. The meanings, tasks and routes are the files in `data/`.

mod bot;
mod calls;
mod catalogue;
mod difference;
mod question;
mod route;
mod task;
mod verdict;

pub use bot::BotTask;
pub use catalogue::holdings;
pub use difference::difference;
pub use question::{can, explain, tasks};
pub use route::describe_route;
