//! A company's own build of the extension, which its browsers install by policy.
//!
//! The browser packs and signs it, so Roomkey never sees the company's key.

use std::fs;
use std::path::{Path, PathBuf};

use roomkey_protocol::internal::{Code, Failure, VERSION};
use serde_json::{Value, json};
use url::Url;

use crate::files::{Family, files};
use crate::host::cannot;
use crate::installation::write_files;

/// In a package's header, these come before the 16 bytes of its id: the field `signed_header_data`
/// with its length, and in that the field `crx_id` with its own.
const BEFORE_ID: &[u8] = b"\x82\xf1\x04\x12\x0a\x10";

/// What is to be put on a web server, and what the policies are to say of it.
pub struct Offer {
    pub id: String,
    pub package: PathBuf,
    pub update_file: PathBuf,
    /// The value of the browser's policy `ExtensionSettings`.
    pub extension_settings: Value,
}

/// Writes an extension that is allowed on these origins from the start, and can be on no other.
/// Returns its version.
pub fn export(folder: &Path, origins: &[String], revision: u16) -> Result<String, Failure> {
    let version = format!("{VERSION}.{revision}");
    let sites: Value = origins.iter().flat_map(|it| pattern(it)).collect();
    if let Some(earlier) = Exported::read(folder) {
        let order = numbers(&version).cmp(&numbers(&earlier.version));
        if order.is_lt() || (order.is_eq() && sites != earlier.sites) {
            let (folder, earlier) = (folder.display(), earlier.version);
            let cause = format!(
                "{folder} holds version {earlier}, and a browser that has that would not take {version}."
            );
            return Err(bad(
                cause,
                "Give --revision a higher number than that version's last.",
            ));
        }
    }
    let files = files(Family::Chromium, |manifest| {
        manifest["version"] = version.as_str().into();
        manifest["host_permissions"] = sites;
        (manifest.as_object_mut()).map(|it| it.remove("optional_host_permissions"));
    });
    fs::create_dir_all(folder).map_err(|error| cannot("make", folder.display(), &error))?;
    let entries = fs::read_dir(folder).map_err(|error| cannot("read", folder.display(), &error))?;
    let names: Vec<_> = entries.flatten().map(|it| it.file_name()).collect();
    // The browser packs all that is there, and that could be the key.
    let is_ours = |name| files.iter().any(|(own, _)| name == *own);
    if !names.iter().all(|name| is_ours(name.as_os_str())) {
        let cause = format!(
            "{} holds other files, which would be packed too.",
            folder.display()
        );
        return Err(bad(cause, "Name a new or empty folder."));
    }
    write_files(folder, files).map(|()| version)
}

/// The extension asks for a host on every port, and Roomkey itself compares the whole origin.
fn pattern(origin: &str) -> Option<String> {
    let url = Url::parse(origin).ok()?;
    Some(format!("{}://{}/*", url.scheme(), url.host_str()?))
}

/// Writes the update file for the package that the browser made of `folder`.
pub fn offer(folder: &Path, hosted_at: &str) -> Result<Offer, Failure> {
    let folder: PathBuf = (std::path::absolute(folder).unwrap_or_default().components()).collect();
    let [package, update_file] = ["crx", "xml"].map(|it| folder.with_added_extension(it));
    let manifest = folder.join("manifest.json");
    let Exported { version, .. } = Exported::read(&folder).ok_or_else(|| {
        let cause = format!("{} holds no exported extension.", folder.display());
        bad(
            cause,
            "Name the folder that `roomkey extension export` wrote.",
        )
    })?;
    let pack = "Pack the folder with Edge or Chrome, as `roomkey extension export` said.";
    let bytes = fs::read(&package).map_err(|error| {
        bad(
            format!("{} cannot be read: {error}.", package.display()),
            pack,
        )
    })?;
    let id = id_in(&bytes).ok_or_else(|| {
        bad(
            format!("{} is not a packed extension.", package.display()),
            pack,
        )
    })?;
    let written = |file: &Path| file.metadata().and_then(|it| it.modified()).ok();
    // Browsers refuse a package whose version is not the one that the update file names.
    if written(&package) < written(&manifest) {
        return Err(bad(
            format!("{} is older than the folder.", package.display()),
            pack,
        ));
    }
    if fs::read_to_string(&update_file).is_ok_and(|earlier| !earlier.contains(&id)) {
        let cause = format!(
            "{} is for another id, so this package was made with another key, and would update no browser.",
            update_file.display()
        );
        let next = "Pack the folder again with the earlier key. To start anew with this one, delete that file.";
        return Err(bad(cause, next));
    }
    let [codebase, update_url] = [&package, &update_file].map(|it| address_of(it, hosted_at));
    let (codebase, update_url) = (codebase?.replace('&', "&amp;"), update_url?);
    let xml = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<gupdate xmlns="http://www.google.com/update2/response" protocol="2.0">
  <app appid="{id}">
    <updatecheck codebase="{codebase}" version="{version}"/>
  </app>
</gupdate>
"#
    );
    fs::write(&update_file, xml).map_err(|error| cannot("write", update_file.display(), &error))?;
    let extension_settings = json!({ &id: {
        "installation_mode": "force_installed",
        "update_url": update_url,
        "override_update_url": true,
    }});
    Ok(Offer {
        id,
        package,
        update_file,
        extension_settings,
    })
}

struct Exported {
    version: String,
    sites: Value,
}

impl Exported {
    fn read(folder: &Path) -> Option<Self> {
        let manifest = fs::read(folder.join("manifest.json")).ok()?;
        let mut manifest: Value = serde_json::from_slice(&manifest).ok()?;
        let version = manifest["version"]
            .as_str()
            .filter(|it| numbers(it).is_some())?;
        Some(Self {
            version: version.to_owned(),
            sites: manifest["host_permissions"].take(),
        })
    }
}

fn numbers(version: &str) -> Option<Vec<u16>> {
    version.split('.').map(|it| it.parse().ok()).collect()
}

/// Each half of a byte is one letter from a to p.
fn id_in(package: &[u8]) -> Option<String> {
    let (length, rest) = package
        .strip_prefix(b"Cr24\x03\0\0\0")?
        .split_first_chunk()?;
    let header = rest.get(..u32::from_le_bytes(*length) as usize)?;
    let mut places = header.windows(BEFORE_ID.len() + 16);
    let id = places.find_map(|it| it.strip_prefix(BEFORE_ID))?;
    let halves = id.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    Some(halves.map(|half| char::from(b'a' + half)).collect())
}

fn address_of(file: &Path, folder: &str) -> Result<String, Failure> {
    let address = || {
        let mut url = Url::parse(folder.trim()).ok()?;
        let name = file.file_name()?.to_str()?;
        url.path_segments_mut().ok()?.pop_if_empty().push(name);
        let is_plain = url.username().is_empty() && url.query().or(url.fragment()).is_none();
        (is_plain && matches!(url.scheme(), "http" | "https")).then(|| url.into())
    };
    address().ok_or_else(|| {
        let cause = "--hosted-at is not the plain address of a folder on a web server.";
        bad(
            cause.into(),
            "Give one such as https://intranet.example/roomkey/.",
        )
    })
}

fn bad(cause: String, next: &str) -> Failure {
    Failure::new(Code::BadInput, cause, next)
}
