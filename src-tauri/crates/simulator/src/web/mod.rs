//! A small web app, and an identity provider on a second origin. Only the assertion's path and the
//! storage key are those of a real server.

mod app;
mod editor;
mod page;
mod provider;

pub(crate) use app::answer as answer_for_app;
pub(crate) use provider::answer as answer_for_provider;
