//! Pointer and keyboard.

use serde_json::json;

use super::Page;
use crate::desktop::Desktop;

/// WebDriver's names for keys that type nothing.
pub mod key {
    pub const BACKSPACE: char = '\u{e003}';
    pub const TAB: char = '\u{e004}';
    pub const ENTER: char = '\u{e007}';
    pub const SHIFT: char = '\u{e008}';
    pub const CONTROL: char = '\u{e009}';
    pub const ALT: char = '\u{e00a}';
    pub const ESCAPE: char = '\u{e00c}';
    pub const DOWN: char = '\u{e015}';
}

/// An open dialog hides the rest. A whole name wins over one that only starts with the words.
const CONTROL_NAMED: &str = r"
    const words = arguments[0];
    const name = (it) => (it.getAttribute('aria-label') ?? it.innerText).trim();
    const controls = [...(document.querySelector('dialog[open]') ?? document)
        .querySelectorAll('button, summary, label')]
        .filter((it) => it.getClientRects().length > 0 && it.ariaBusy !== 'true');
    const found = controls.find((it) => name(it) === words)
        ?? controls.find((it) => name(it).startsWith(words + '\n') || name(it).startsWith(words + ' '));
    found?.scrollIntoView({ block: 'nearest' });
    return found?.querySelector('input') ?? found;";

const INPUT_SELECTED: &str = "
    const input = document.getElementById(arguments[0]);
    input?.focus();
    input?.select();
    return input;";

impl Page {
    /// Clicks the button, switch, choice or fold with these words on it.
    #[track_caller]
    pub fn click(&self, words: &str) {
        self.retry(&format!("a click on {words:?}"), || {
            self.driver
                .post_to(CONTROL_NAMED, words, "click", json!({}))
        });
    }

    /// Types over what the input with this id holds.
    #[track_caller]
    pub fn fill(&self, id: &str, text: &str) {
        let keys = json!({ "text": format!("{}{text}", key::BACKSPACE) });
        self.retry(&format!("the input #{id}"), || {
            self.driver
                .post_to(INPUT_SELECTED, id, "value", keys.clone())
        });
    }

    /// Holds these keys down together, then lets go, wherever the focus is.
    #[track_caller]
    pub fn press(&self, keys: &[char]) {
        let down = keys
            .iter()
            .map(|key| json!({ "type": "keyDown", "value": key }));
        let up = keys
            .iter()
            .rev()
            .map(|key| json!({ "type": "keyUp", "value": key }));
        let strokes: Vec<_> = down.chain(up).collect();
        let actions =
            json!({ "actions": [{ "type": "key", "id": "keyboard", "actions": strokes }] });
        self.driver
            .post("actions", actions)
            .expect("keys are pressed");
    }

    /// Resizes the window until the page has this size in CSS pixels.
    #[track_caller]
    pub fn resize(&self, desktop: &Desktop, width: u64, height: u64) {
        let scale = self.run("return devicePixelRatio").as_u64().unwrap_or(1);
        let [across, down] = [width, height].map(|length| (length * scale).to_string());
        let resize = [
            "search",
            "--onlyvisible",
            "--name",
            "^Roomkey",
            "windowsize",
            &across,
            &down,
        ];
        desktop
            .run("xdotool", &resize)
            .expect("the window is resized");
        self.wait_until(&format!(
            "return innerWidth === {width} && innerHeight === {height}"
        ));
    }

    /// Fills in the sign-in form, with an API key unless another secret is chosen, and presses Enter.
    #[track_caller]
    pub fn sign_in(&self, url: &str, user: &str, secret: &str) {
        self.fill("url", url);
        if self.run("return !document.getElementById('secret')") == true {
            self.click("API key");
        }
        self.fill("user", user);
        self.fill("secret", secret);
        self.press(&[key::ENTER]);
    }
}
