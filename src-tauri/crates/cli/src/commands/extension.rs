//! `extension install` and `extension remove`.

use roomkey_protocol::internal::Home;

use crate::arguments::ExtensionAction;
use crate::problem::Result;
use crate::terminal::{Printout, bold, data, done, plain};

pub fn run(home: &Home, action: ExtensionAction) -> Result<()> {
    let ExtensionAction::Install(output) = action else {
        roomkey_extension::internal::remove(home)?;
        done("Removed the extension's files and its host. Remove it in your browser too.");
        return Ok(());
    };
    let folders = roomkey_extension::internal::install(home)?;
    if output.json {
        return data::print_json(&folders);
    }
    done("Registered Roomkey with Chrome, Edge, Chromium and Firefox. Three steps are left.");
    Printout::default()
        .line(["1. Load the extension."])
        .line(["   Chrome, Edge: on the Extensions page turn on Developer mode, choose Load unpacked, and pick"])
        .line([plain("     "), bold(&folders.chromium)])
        .line(["   Firefox, until it restarts: in about:debugging choose Load Temporary Add-on, and pick manifest.json in"])
        .line([plain("     "), bold(&folders.firefox)])
        .line(["2. Open Control Room, click the Roomkey button in the toolbar, and choose Allow."])
        .line([plain("3. Run "), bold("roomkey login --browser")])
        .print()
}
