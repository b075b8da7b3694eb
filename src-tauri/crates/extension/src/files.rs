//! The extension's files, and the manifests that tie it to its host.

use std::ffi::OsString;
use std::path::Path;

use roomkey_protocol::internal::VERSION;
use serde_json::{Value, json};

pub(crate) const HOST: &str = "dev.roomkey.host";
const FIREFOX_ID: &str = "extension@roomkey.dev";
/// Chromium derives an unpacked extension's id from this public key, or else from its folder.
const CHROMIUM_KEY: &str = "\
    MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEApYY+RKIhVO6uzPLQcJY+eqX21+LVEFNf7xHW\
    qPS7EwzNGlwDvu0X5cfUrlhwVvM8MW1cDUOlIvLZSNnw3blxzuvEJ97C6bQQGTJffmPh8+zPvRclhwR9\
    eNEiiwPzUxhhE0zqfeq57lv598OpJKQQm/0Lr/mCLfYu3Z0WB2XyqHlvUQK5/8SHd2fS+8PaCWAGtlyf\
    PeG7sgpecaYCAFSPURl0ju/ZN2gVMkyr70XzyWd6UwBdorygfXDnGXSD0Zx+P1ek9L8Qtd3IPcIN1sFi\
    ou9EsPgKJt0sZ9Ld8ez92MLt5ZCWassu4pKSpBLkwvrYUiKRwR//qHWwHjS5j2CzvwIDAQAB";
pub(crate) const CHROMIUM_ID: &str = "ibknlbblnkkliojeffanckcicdiaalnj";

macro_rules! embed {
    ($folder:literal, $name:literal) => {
        (
            $name,
            include_bytes!(concat!("../../../../", $folder, "/", $name)),
        )
    };
}

const MANIFEST: &str = include_str!("../../../../ui/extension/manifest.json");
const SHARED: [(&str, &[u8]); 11] = [
    embed!("ui/extension/built", "access.js"),
    embed!("ui/extension/built", "background.js"),
    embed!("ui/extension/built", "calls.js"),
    embed!("ui/extension/built", "content.js"),
    embed!("ui/extension/built", "host.js"),
    embed!("ui/extension/built", "popup.js"),
    embed!("ui/extension", "popup.css"),
    embed!("ui/extension", "popup.html"),
    embed!("icons/app", "32x32.png"),
    embed!("icons/app", "64x64.png"),
    embed!("icons/app", "128x128.png"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Chrome and Edge too.
    Chromium,
    Firefox,
}

impl Family {
    pub const ALL: [Self; 2] = [Self::Chromium, Self::Firefox];

    pub fn name(self) -> &'static str {
        match self {
            Self::Chromium => "chromium",
            Self::Firefox => "firefox",
        }
    }

    /// The name of its host manifest, where Roomkey chooses that.
    #[doc(hidden)]
    pub fn host_file(self) -> String {
        format!("{}-host.json", self.name())
    }
}

/// Whether these are the arguments with which a browser starts its host.
pub fn is_host_call(arguments: &[OsString]) -> bool {
    let text = |at: usize| arguments.get(at).and_then(|it| it.to_str());
    text(0).is_some_and(|origin| origin.starts_with("chrome-extension://"))
        || (text(1) == Some(FIREFOX_ID) && Path::new(&arguments[0]).is_absolute())
}

/// Each file's name and content, for upload to a browser's extension store. The manifest has no
/// key, since the store chooses one itself.
pub fn store_files(family: Family) -> Vec<(&'static str, Vec<u8>)> {
    files(family, |_| {})
}

pub(crate) fn unpacked_files(family: Family) -> Vec<(&'static str, Vec<u8>)> {
    files(family, |manifest| {
        if family == Family::Chromium {
            manifest["key"] = CHROMIUM_KEY.into();
        }
    })
}

pub(crate) fn files(
    family: Family,
    adapt: impl FnOnce(&mut Value),
) -> Vec<(&'static str, Vec<u8>)> {
    let mut manifest: Value = serde_json::from_str(MANIFEST).expect("the manifest is JSON");
    manifest["version"] = VERSION.into();
    match family {
        Family::Chromium => {
            manifest["background"]["service_worker"] = "background.js".into();
            manifest["minimum_chrome_version"] = "126".into();
        }
        Family::Firefox => {
            manifest["background"]["scripts"] = json!(["background.js"]);
            manifest["browser_specific_settings"]["gecko"] = json!({
                "id": FIREFOX_ID,
                "strict_min_version": "140.0",
                "data_collection_permissions": {"required": ["authenticationInfo"]},
            });
            // Android got the key above later, and Mozilla's linter checks for both.
            manifest["browser_specific_settings"]["gecko_android"] =
                json!({"strict_min_version": "142.0"});
        }
    }
    adapt(&mut manifest);
    let shared = SHARED.iter().map(|(name, bytes)| (*name, bytes.to_vec()));
    let manifest = ("manifest.json", format!("{manifest:#}\n").into_bytes());
    shared.chain([manifest]).collect()
}

/// `further_ids` are admitted beside the extension's own. Firefox knows no such ids.
pub fn host_manifest(family: Family, program: &Path, further_ids: &[String]) -> Vec<u8> {
    let mut manifest = json!({
        "name": HOST,
        "description": "Roomkey",
        "path": program.to_string_lossy(),
        "type": "stdio",
    });
    match family {
        Family::Chromium => {
            let further = further_ids.iter().map(String::as_str);
            let ids = [CHROMIUM_ID].into_iter().chain(further);
            manifest["allowed_origins"] =
                ids.map(|id| format!("chrome-extension://{id}/")).collect();
        }
        Family::Firefox => manifest["allowed_extensions"] = json!([FIREFOX_ID]),
    }
    format!("{manifest:#}\n").into_bytes()
}
