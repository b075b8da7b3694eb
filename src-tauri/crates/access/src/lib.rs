//! Control Room's permissions in plain words: what a user holds, what differs between two users,
//! what a task needs, and which calls only read. The meanings, tasks and routes are the files in `data/`.

mod bot;
mod calls;
mod catalogue;
mod compat;
mod difference;
mod kind;
mod question;
mod route;
mod runner;
mod search;
mod step;
mod task;
mod verdict;

/// What the product runs on. It is outside the compatibility promise, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bot::BotTask;
    pub use crate::catalogue::holdings;
    pub use crate::difference::difference;
    pub use crate::kind::kind_of;
    pub use crate::question::{can, explain, tasks};
    pub use crate::route::describe_route;
    pub use crate::search::{TypedCall, answer, search};
}

#[allow(deprecated)]
pub use compat::*;
pub use internal::{BotTask, describe_route, difference, explain, holdings, tasks};
