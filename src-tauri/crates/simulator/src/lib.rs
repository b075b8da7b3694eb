//! A stand-in for an Automation 360 Control Room: a real HTTP(S) server on loopback.
//!
//! Where the real server's behaviour is unconfirmed there is a field of [`Switches`] or [`Quirks`].
//! Error codes that start with `simulator.invented.`, and routes under `/simulator/`, are invented.
//!
//! It runs on a thread of its own, so every method may be called from sync or async code.
//!
//! ```no_run
//! use roomkey_simulator::{Endpoint, Fault, Simulator, Switches};
//!
//! let server = Simulator::start(Switches::with_lifetime(8))?;
//! println!("Sign in at {} as {}", server.url(), roomkey_simulator::USER);
//! server.fail_once(Endpoint::Refresh, Fault::DropReply);
//! # std::io::Result::Ok(())
//! ```

mod authentication;
mod automation;
mod certificate;
mod dispatch;
mod endpoint;
mod estate;
mod fault;
mod import;
mod jobs;
mod listener;
mod lists;
mod quirks;
mod record;
mod reply;
mod resources;
mod runs;
mod sessions;
mod shapes;
mod simulator;
mod switches;
mod token;
mod user;
mod web;
mod web_app;
mod world;

pub use certificate::Certificate;
pub use endpoint::{
    AUDIT_PATH, DOWNLOAD_PATH, ECHO_PATH, Endpoint, SAMPLE_PATH, UPLOAD_PATH, VERSION_PATH,
};
#[doc(hidden)]
pub use estate::Run;
pub use estate::{Bot, Estate, Import, RunAsUser};
pub use fault::Fault;
pub use quirks::{ListShape, Quirks, Validate};
pub use record::{Counters, Seen};
pub use simulator::Simulator;
pub use switches::*;
pub use token::public_key;
pub use user::{API_KEY, PASSWORD, Permission, USER, User};
pub use web_app::{Renewal, WebApp};
