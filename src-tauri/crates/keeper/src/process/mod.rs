//! The keeper as a process: becoming the only one, answering the socket, and stopping.

mod browser;
mod claim;
mod housekeeping;
mod keeper;
mod lending;
mod options;
mod serve;
mod uninstalled;

pub use keeper::Keeper;
pub use options::{Options, StartError};
