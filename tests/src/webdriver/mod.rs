//! Drives the tray app's real window through WebKitWebDriver, as a user would.
//!
//! Things are found by the words on them, or by a CSS selector. Each step waits for the page to
//! be ready for it, and a step that cannot be taken panics with what the page says.

mod driver;
mod input;
mod inspect;

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::desktop::Desktop;
use crate::programs::{PATIENCE, ScratchHome, poll, program};
use driver::Driver;

pub use input::key;

/// The open window of a running tray app. Drop it before its home and its desktop.
pub struct Page {
    driver: Driver,
}

impl Page {
    /// Starts `roomkey-tray` with `arguments`, and waits until its window shows a page.
    #[track_caller]
    pub fn open(desktop: &Desktop, home: &ScratchHome, arguments: &[&str]) -> Self {
        Self::open_program(desktop, home, &program("roomkey-tray"), arguments)
    }

    /// The same, for a copy of the app somewhere else.
    #[track_caller]
    pub fn open_program(
        desktop: &Desktop,
        home: &ScratchHome,
        app: &Path,
        arguments: &[&str],
    ) -> Self {
        let driver =
            Driver::start(desktop, home, app, arguments).expect("the app opens its window");
        let page = Self { driver };
        page.wait_until("return !!document.querySelector('main')");
        page.start_recording();
        page
    }

    /// Runs the body of an async JavaScript function in the page, and returns its result.
    #[track_caller]
    pub fn run(&self, script: &str) -> Value {
        self.driver.run(script, &[]).expect("the script runs")
    }

    /// Waits until a script returns true.
    #[track_caller]
    pub fn wait_until(&self, script: &str) {
        self.retry(script, || {
            let result = self.driver.run(script, &[])?;
            anyhow::ensure!(result == true, "it returned {result}");
            Ok(())
        });
    }

    /// Waits until the page shows `words` anywhere.
    #[track_caller]
    pub fn shows(&self, words: &str) {
        self.shows_in("body", words);
    }

    /// Waits until the first element matching `selector` shows `words`, and returns all its text.
    #[track_caller]
    pub fn shows_in(&self, selector: &str, words: &str) -> String {
        self.retry(&format!("{words:?} in {selector}"), || {
            let text = self.try_text(selector)?;
            anyhow::ensure!(text.contains(words), "it is not there");
            Ok(text)
        })
    }

    /// Waits for an element, and returns the text it shows.
    #[track_caller]
    pub fn text(&self, selector: &str) -> String {
        self.shows_in(selector, "")
    }

    /// Waits until nothing matches `selector`.
    #[track_caller]
    pub fn lacks(&self, selector: &str) {
        self.wait_until(&format!(
            "return !document.querySelector({})",
            json!(selector)
        ));
    }

    /// What the input with this id holds.
    #[track_caller]
    pub fn value(&self, id: &str) -> String {
        let value = self.run(&format!(
            "return document.getElementById({}).value",
            json!(id)
        ));
        value.as_str().unwrap_or_default().to_owned()
    }

    /// The page as a PNG, without the window's frame.
    #[track_caller]
    pub fn screenshot(&self) -> Vec<u8> {
        // WebKit answers at the next repaint, which never comes on a page that stands still.
        self.run("document.body.animate({ boxShadow: ['inset 0 0 0 1px #0000', 'inset 0 0 0 1px #00000001'] }, { duration: 200, iterations: 50 })");
        let encoded = self.driver.get("screenshot").expect("a screenshot");
        BASE64_STANDARD
            .decode(encoded.as_str().unwrap_or_default())
            .expect("base64")
    }

    fn try_text(&self, selector: &str) -> anyhow::Result<String> {
        let script = r"return document.querySelector(arguments[0]).innerText.replace(/\s+/g, ' ')";
        let text = self.driver.run(script, &[json!(selector)])?;
        Ok(text.as_str().unwrap_or_default().trim().to_owned())
    }

    #[track_caller]
    fn retry<T>(&self, what: &str, mut step: impl FnMut() -> anyhow::Result<T>) -> T {
        let mut problem = None;
        match poll(PATIENCE, || {
            step().map_err(|error| problem = Some(error)).ok()
        }) {
            Some(value) => value,
            None => panic!(
                "Gave up waiting for {what}: {}\nThe page says: {}",
                problem.map(|error| error.to_string()).unwrap_or_default(),
                self.try_text("body").unwrap_or_default()
            ),
        }
    }
}
