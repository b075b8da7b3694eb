//! What a company laptop does to Roomkey, shown with the built programs on a private desktop.

#![cfg(target_os = "linux")]

mod accounts;
mod config;
mod dead_tokens;
mod failed_secrets;
mod input;
mod keyring;
mod kills;
mod networks;
mod outages;
mod proxy_refusals;
mod replies;
mod rig;
mod secrets;
mod security_page;
mod sign_in_page;
mod sleep;
mod slow_servers;
mod switches;
mod twins;
mod whose_rights;
