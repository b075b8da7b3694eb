//! One WebDriver session. WebKitWebDriver starts the app itself, so tauri-driver is not needed.

use std::net::TcpListener;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use reqwest::blocking::{Client, RequestBuilder};
use serde_json::{Value, json};

use crate::desktop::{Desktop, Process};
use crate::programs::{PATIENCE, ScratchHome, poll, tool};

pub(super) struct Driver {
    client: Client,
    /// What commands are relative to.
    base: String,
    _process: Process,
}

impl Driver {
    pub(super) fn start(
        desktop: &Desktop,
        home: &ScratchHome,
        app: &Path,
        arguments: &[&str],
    ) -> Result<Self> {
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        let mut command = home.command(tool("WebKitWebDriver"));
        command
            .args(["--host=127.0.0.1", &format!("--port={port}")])
            .env("TAURI_WEBVIEW_AUTOMATION", "true");
        let mut driver = Self {
            _process: desktop.spawn(desktop.apply(&mut command))?,
            client: Client::builder().no_proxy().timeout(PATIENCE * 2).build()?,
            base: format!("http://127.0.0.1:{port}"),
        };
        poll(PATIENCE, || driver.get("status").ok()).context("WebKitWebDriver does not answer")?;

        let wanted = json!({
            "timeouts": { "script": PATIENCE.as_millis() },
            "webkitgtk:browserOptions": { "binary": app, "args": arguments },
        });
        let session = driver.post(
            "session",
            json!({ "capabilities": { "alwaysMatch": wanted } }),
        )?;
        let id = session["sessionId"].as_str().context("no session id")?;
        driver.base = format!("{}/session/{id}", driver.base);
        Ok(driver)
    }

    pub(super) fn get(&self, command: &str) -> Result<Value> {
        send(self.client.get(format!("{}/{command}", self.base)))
    }

    pub(super) fn post(&self, command: &str, body: Value) -> Result<Value> {
        send(
            self.client
                .post(format!("{}/{command}", self.base))
                .json(&body),
        )
    }

    pub(super) fn run(&self, script: &str, arguments: &[Value]) -> Result<Value> {
        let script = format!("return (async () => {{ {script}\n }})()");
        self.post(
            "execute/sync",
            json!({ "script": script, "args": arguments }),
        )
    }

    /// Sends a command to the element that `script` returns.
    pub(super) fn post_to(
        &self,
        script: &str,
        name: &str,
        command: &str,
        body: Value,
    ) -> Result<()> {
        let found = self.run(script, &[json!(name)])?;
        let id = found["element-6066-11e4-a52e-4f735466cecf"]
            .as_str()
            .context("there is no such element")?;
        self.post(&format!("element/{id}/{command}"), body)
            .map(drop)
    }
}

fn send(request: RequestBuilder) -> Result<Value> {
    let response = request.send()?;
    let succeeded = response.status().is_success();
    let value = response.json::<Value>()?["value"].take();
    ensure!(succeeded, "{}: {}", value["error"], value["message"]);
    Ok(value)
}
