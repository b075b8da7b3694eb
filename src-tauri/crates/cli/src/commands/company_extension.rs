//! The `extension` commands that an administrator runs, for all of a company's users.

use std::path::Path;

use roomkey_control_room::internal::clean_address;
use roomkey_extension::internal as extension;
use roomkey_protocol::words::quote_for_shell;
use serde_json::json;

use crate::problem::Result;
use crate::terminal::{Printout, bold, data, done, plain};

pub fn register() -> Result<()> {
    let ids = extension::register_for_machine()?.join(", ");
    done(match ids.is_empty() {
        true => "Registered the host for every user. The policy names no extension_ids.".to_owned(),
        false => format!("Registered the host for every user. It also admits {ids}."),
    });
    Ok(())
}

pub fn unregister() -> Result<()> {
    extension::unregister_for_machine()?;
    done("The host is no longer registered for every user.");
    Ok(())
}

pub fn export(folder: &Path, addresses: &[String], revision: u16) -> Result<()> {
    let origins = addresses.iter().map(|it| clean_address(it, true));
    let origins = origins.collect::<Result<Vec<_>>>()?;
    let version = extension::export(folder, &origins, revision)?;
    done(format!(
        "Wrote version {version} of the extension, for {}. Two steps are left.",
        origins.join(", ")
    ));

    // The browser takes only a whole path.
    let whole = std::path::absolute(folder).unwrap_or_else(|_| folder.into());
    let whole: std::path::PathBuf = whole.components().collect();
    let (folder, key) = (whole.display(), whole.with_added_extension("pem"));
    let mut pack = quote_for_shell(&format!("--pack-extension={folder}"));
    let about_key = if key.exists() {
        let option = format!("--pack-extension-key={}", key.display());
        pack = format!("{pack} {}", quote_for_shell(&option));
        "The key beside the folder keeps its id the same."
    } else {
        "The browser writes a new key beside the folder, so keep that safe. For an update, put the earlier key there and export again."
    };
    let pack = match cfg!(windows) {
        true => format!(
            r#"& "${{env:ProgramFiles(x86)}}\Microsoft\Edge\Application\msedge.exe" {pack} | Out-Null"#
        ),
        false => format!("chromium {pack}"),
    };
    let folder = quote_for_shell(&folder.to_string());
    let next = format!("roomkey extension policy {folder} --hosted-at ADDRESS");
    Printout::default()
        .line([format!(
            "1. Pack it with Edge, Chrome or Chromium. {about_key}"
        )])
        .line([plain("     "), bold(pack)])
        .line(["2. Say where on your web server it will be."])
        .line([plain("     "), bold(next)])
        .print()
}

pub fn policy(folder: &Path, hosted_at: &str, json: bool) -> Result<()> {
    let offer = extension::offer(folder, hosted_at)?;
    let [package, update_file] =
        [&offer.package, &offer.update_file].map(|it| it.to_string_lossy());
    if json {
        return data::print_json(&json!({
            "id": offer.id,
            "package": package,
            "update_file": update_file,
            "extension_settings": offer.extension_settings,
        }));
    }
    let indented = |text: &str| [plain("     "), bold(text)];
    Printout::default()
        .line(["Put these two files at that address. The key does not go with them."])
        .line(indented(&package))
        .line(indented(&update_file))
        .line(["Add this to Edge's or Chrome's policy ExtensionSettings."])
        .line(indented(&offer.extension_settings.to_string()))
        .line(["Add this to Roomkey's policy extension_ids."])
        .line(indented(&offer.id))
        .line(["Once a computer has that policy, install the MSI there, or run this as an administrator."])
        .line(indented("roomkey extension install --machine"))
        .print()
}
