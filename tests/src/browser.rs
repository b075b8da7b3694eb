//! A real, headless browser with or without the extension, driven through ui/scripts/drive-browser.js.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};
use std::sync::Mutex;

use serde_json::{Value, json};

use crate::programs::{ScratchHome, tool};

const DRIVER: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../ui/scripts/drive-browser.js"
);

/// Chromium, unless `cargo xtask test-firefox` says otherwise.
pub fn is_firefox() -> bool {
    std::env::var_os("ROOMKEY_TEST_FIREFOX").is_some()
}

pub struct Browser(Mutex<(Child, BufReader<ChildStdout>)>);

#[derive(Clone, Copy)]
pub struct Tab<'a> {
    browser: &'a Browser,
    index: u64,
}

impl Browser {
    /// `profile` is its own folder, which lasts from one start to the next.
    pub fn start(home: &ScratchHome, profile: &Path, extension: Option<&Path>) -> Self {
        let (family, program) = match is_firefox() {
            true => ("firefox", "firefox-esr"),
            false => ("chromium", "chromium"),
        };
        std::fs::create_dir_all(profile).expect("a folder for the browser");
        let mut driver = home.command(tool("node"));
        driver.args([DRIVER, family]).arg(tool(program));
        driver.arg(profile).args(extension);
        driver.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut driver = driver.spawn().expect("node starts");
        let answers = BufReader::new(driver.stdout.take().expect("it is piped"));
        let browser = Self(Mutex::new((driver, answers)));
        browser.extension_id();
        browser
    }

    /// Returns once Chromium has installed an extension by its own policy.
    pub fn with_managed_extension(home: &ScratchHome, profile: &Path) -> Self {
        Self::start(home, profile, Some(Path::new("by-policy")))
    }

    fn order(&self, verb: &str, tab: u64, text: &str) -> Result<Value, String> {
        let (driver, answers) = &mut *self.0.lock().expect("no order has failed");
        let input = driver.stdin.as_mut().expect("it is piped");
        let mut line = String::new();
        writeln!(input, "{}", json!({"do": verb, "tab": tab, "text": text}))
            .and_then(|()| answers.read_line(&mut line))
            .map_err(|error| error.to_string())?;
        let mut answer: Value = serde_json::from_str(&line).map_err(|_| "the driver has ended")?;
        match answer["error"].as_str() {
            Some(error) => Err(error.to_owned()),
            None => Ok(answer["value"].take()),
        }
    }

    pub fn extension_id(&self) -> String {
        let id = self.order("id", 0, "").expect("the browser starts");
        id.as_str().unwrap_or_default().to_owned()
    }

    /// The id of its first process, which leads the group of all the others.
    pub fn process_id(&self) -> i32 {
        let id = self.order("process", 0, "").expect("the browser runs");
        id.as_i64().expect("a number") as i32
    }

    pub fn open(&self, url: &str) -> Tab<'_> {
        self.tab("new", url)
    }

    pub fn open_private(&self, url: &str) -> Tab<'_> {
        self.tab("private", url)
    }

    fn tab(&self, kind: &str, url: &str) -> Tab<'_> {
        let index = self.order(kind, 0, "").expect("a new tab").as_u64();
        let tab = Tab {
            browser: self,
            index: index.expect("its number"),
        };
        // A page that goes on to another at once can cut its own load short.
        let _ = self.order("go", tab.index, url);
        tab
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        if let Ok((driver, _)) = self.0.get_mut() {
            // `wait` first closes the driver's stdin, which makes the driver close the browser.
            let _ = driver.wait();
        }
    }
}

impl Tab<'_> {
    /// Null while the page is being replaced.
    pub fn look(&self, script: &str) -> Value {
        let value = self.browser.order("run", self.index, script);
        value.unwrap_or_default()
    }

    #[track_caller]
    pub fn run(&self, script: &str) -> Value {
        self.act("run", script)
    }

    /// Any other order of the driver's.
    #[track_caller]
    pub fn act(&self, verb: &str, text: &str) -> Value {
        (self.browser.order(verb, self.index, text)).unwrap_or_else(|error| panic!("{error}"))
    }
}
