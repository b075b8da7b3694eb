//! The X clipboard, as another program sees it.

use std::fs::File;

use anyhow::Result;

use super::{Desktop, eventually};

impl Desktop {
    /// The text a paste would give, if any.
    pub fn clipboard(&self) -> Option<String> {
        self.paste("UTF8_STRING").filter(|text| !text.is_empty())
    }

    /// The clipboard in one format. `TARGETS` lists the formats.
    pub fn paste(&self, format: &str) -> Option<String> {
        // xclip waits for ever if the clipboard's owner goes away in the middle of a paste.
        let arguments = ["10", "xclip", "-out", "-selection", "clipboard", "-target"];
        self.run("timeout", &[&arguments[..], &[format]].concat())
            .ok()
    }

    /// Copies `text` as another program would.
    pub fn set_clipboard(&self, text: &str) -> Result<()> {
        let input = File::open(self.write("copied", text)?)?;
        let owner = self.spawn_reading(
            self.command("xclip")
                .args(["-quiet", "-selection", "clipboard"]),
            input.into(),
        )?;
        self.keep_part("xclip", owner);
        eventually("the clipboard to take the text", || {
            (self.clipboard()? == text).then_some(())
        })
    }
}
