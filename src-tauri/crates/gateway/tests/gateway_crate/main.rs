//! The gateway in front of the simulator, with a stand-in for the keeper.

mod errors;
mod forwarding;
mod lifecycle;
mod limits;
mod refusals;
mod rig;
mod routes;
mod sign_in;
