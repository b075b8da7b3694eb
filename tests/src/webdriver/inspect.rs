//! What a user cannot see: the messages the page gets, and what assistive technology would find.

use std::path::Path;

use serde_json::{Value, json};

use super::Page;

/// Tauri delivers every answer and event by looking its callback up in this map. The two requests
/// that the page made before we could listen are then made again.
const RECORD: &str = "
    const { callbacks, invoke } = window.__TAURI_INTERNALS__;
    window.recorded = [];
    callbacks.get = (id) => (data) => {
        recorded.push(JSON.stringify(data ?? null));
        Map.prototype.get.call(callbacks, id)?.(data);
    };
    await invoke('keeper', { command: { command: 'snapshot' } });
    await invoke('shell', { request: { request: 'info' } });";

const AUDIT: &str = "
    const { violations } = await axe.run({ preload: false, resultTypes: ['violations'] });
    return violations.flatMap(({ id, impact, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id} (${impact}): ${html}\\n${failureSummary}`));";

impl Page {
    pub(super) fn start_recording(&self) {
        self.run(RECORD);
    }

    /// Every answer and event sent to the page since [`Page::open`] returned, as JSON.
    #[track_caller]
    pub fn messages(&self) -> Vec<String> {
        strings(self.run("return recorded"))
    }

    /// Calls a Tauri command as a script in the page could.
    #[track_caller]
    pub fn invoke(&self, command: &str, arguments: Value) -> Result<Value, Value> {
        let mut outcome = self.run(&format!(
            "return __TAURI_INTERNALS__.invoke({}, {arguments})
                .then((value) => ({{ value }}), (error) => ({{ error }}))",
            json!(command)
        ));
        match outcome["error"].take() {
            Value::Null => Ok(outcome["value"].take()),
            error => Err(error),
        }
    }

    /// What axe finds wrong with the page as it stands, whatever the impact.
    #[track_caller]
    pub fn accessibility_findings(&self) -> Vec<String> {
        if self.run("return 'axe' in window") == false {
            let file = Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("../ui/node_modules/axe-core/axe.min.js");
            let axe =
                std::fs::read_to_string(file).expect("axe is installed by `cargo xtask test`");
            self.run(&axe);
        }
        strings(self.run(AUDIT))
    }
}

fn strings(list: Value) -> Vec<String> {
    serde_json::from_value(list).expect("a list of strings")
}
