//! The real window, driven through WebDriver. A launch is slow, so each test walks several flows.
#![cfg(target_os = "linux")]

mod access;
mod app;
mod appearance;
mod conditions;
mod confinement;
mod gateway;
mod guard;
mod kept_input;
mod outcomes;
mod profiles;
mod session;
mod settings;
mod sign_in;
