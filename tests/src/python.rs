//! Unmodified third-party Control Room clients, run from the virtual environment in target/python.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

/// The environment's interpreter, kept off any proxy, with `a360-mcp`'s token cache in `state`.
pub fn interpreter(state: &Path) -> Command {
    let inside = if cfg!(windows) {
        "Scripts/python.exe"
    } else {
        "bin/python"
    };
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../target/python")
        .join(inside);
    assert!(
        path.is_file(),
        "The Python clients are not installed. Run `cargo xtask test`."
    );
    let mut command = Command::new(path);
    command
        .env("A360_MCP_STATE_DIR", state)
        .env("no_proxy", "*")
        .env("NO_PROXY", "*");
    command
}

#[derive(Debug, Clone, Copy)]
pub enum Library {
    /// v2, with an API key.
    A360Mcp,
    /// v1, with a password.
    AutomationAnywhere,
}

/// One client in a process of its own. An `Err` is the library's own complaint.
pub struct Client {
    process: Child,
    answers: BufReader<ChildStdout>,
    _state: TempDir,
}

impl Client {
    /// Sends nothing to the server yet.
    pub fn start(library: Library, url: &str, user: &str, secret: &str) -> Self {
        let state = TempDir::with_prefix("roomkey-python-").expect("a temporary folder");
        let mut process = interpreter(state.path())
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("python/client.py"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Python starts");
        let answers = BufReader::new(process.stdout.take().expect("stdout is piped"));
        let mut client = Self {
            process,
            answers,
            _state: state,
        };
        let library = match library {
            Library::A360Mcp => "a360-mcp",
            Library::AutomationAnywhere => "automation-anywhere",
        };
        client.send(
            &json!({"library": library, "url": url, "user": user, "secret": secret}).to_string(),
        );
        client
    }

    /// Returns the client's token.
    pub fn sign_in(&mut self) -> Result<String, String> {
        self.order("sign_in")
    }

    /// Returns the client's token. `a360-mcp` refreshes only one with under a minute left.
    pub fn refresh(&mut self) -> Result<String, String> {
        self.order("refresh")
    }

    /// Only `automation-anywhere` has this call.
    pub fn validate(&mut self) -> Result<bool, String> {
        self.order("validate")
    }

    /// POSTs to `path` with the client's token, and returns the status.
    pub fn call(&mut self, path: &str) -> Result<u16, String> {
        self.order(&format!("call {path}"))
    }

    pub fn log_out(&mut self) -> Result<(), String> {
        self.order("log_out")
    }

    fn order<T: serde::de::DeserializeOwned>(&mut self, order: &str) -> Result<T, String> {
        self.send(order);
        let mut line = String::new();
        self.answers
            .read_line(&mut line)
            .expect("the client writes text");
        let mut answer: Value = serde_json::from_str(&line)
            .expect("The Python client ended. If a package is missing, run `cargo xtask test`.");
        match answer["error"].as_str() {
            Some(error) => Err(error.into()),
            None => serde_json::from_value(answer["ok"].take()).map_err(|error| error.to_string()),
        }
    }

    fn send(&mut self, line: &str) {
        let orders = self.process.stdin.as_mut().expect("stdin is piped");
        writeln!(orders, "{line}").expect("the Python client is running");
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
