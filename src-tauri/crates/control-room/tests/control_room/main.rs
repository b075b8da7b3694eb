//! The client against the simulator, with real TLS and a real proxy on loopback.

mod calls;
mod certificates;
mod client_certificates;
mod doctor;
mod errands;
mod handshakes;
mod input;
mod outages;
mod probes;
#[cfg(target_os = "linux")]
mod proxies;
mod replies;
mod rig;
mod sessions;
mod sign_in;
mod validating;
