//! A company network in miniature: proxies, scripts and a Kerberos realm.

mod company;
mod portal;
mod servers;
mod stand_in;

pub use company::{Company, Squid};
pub use portal::Portal;
pub use servers::{Scripts, Socks, free_port};
pub use stand_in::{Asked, Response, StandIn};

/// The one user of every proxy here.
pub const USER: &str = "developer";
pub const PASSWORD: &str = "proxy-%41-password";
