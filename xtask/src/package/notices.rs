//! The licences of the libraries inside the programs, which most of them ask to be passed on.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::shell::{Run, cargo};

struct Library {
    /// Its name, version and licence.
    title: String,
    folder: PathBuf,
}

/// Each distinct licence text once, under the libraries that use it.
pub fn text(triple: &str) -> Result<String> {
    let mut users: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for library in crates(triple)?.into_iter().chain(npm_packages()?) {
        let mut licences = licences_in(&library.folder)?;
        if licences.is_empty() {
            licences.push("These are published without a licence file.".into());
        }
        for licence in licences {
            users
                .entry(licence)
                .or_default()
                .insert(library.title.clone());
        }
    }
    let mut text =
        String::from("Roomkey includes the libraries below, each under its own licence.\n");
    for (licence, libraries) in users {
        let libraries = Vec::from_iter(libraries).join("\n");
        write!(text, "\n{:=<79}\n{libraries}\n\n{licence}\n", "")?;
    }
    Ok(text)
}

fn crates(triple: &str) -> Result<Vec<Library>> {
    let linked =
        cargo("tree --locked -p roomkey -p roomkey-tray -e normal,no-proc-macro --prefix none")
            .args(["--target", triple])
            .read()?;
    let linked: BTreeSet<&str> = linked
        .lines()
        .map(|line| line.trim_end_matches(" (*)"))
        .collect();
    let metadata = cargo("metadata --locked --format-version 1 --filter-platform")
        .arg(triple)
        .read()?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"]
        .as_array()
        .context("cargo lists no packages")?;
    let library = |package: &Value| {
        let name = format!(
            "{} v{}",
            package["name"].as_str()?,
            package["version"].as_str()?
        );
        let folder = Path::new(package["manifest_path"].as_str()?).parent()?;
        linked
            .contains(name.as_str())
            .then(|| Library::new(&name, package, folder))
    };
    Ok(packages.iter().filter_map(library).collect())
}

fn npm_packages() -> Result<Vec<Library>> {
    let manifest = |folder: &Path| -> Result<Value> {
        Ok(serde_json::from_slice(&fs::read(
            folder.join("package.json"),
        )?)?)
    };
    let ui = manifest(Path::new("ui"))?;
    let names = ui["dependencies"]
        .as_object()
        .context("the window has no dependencies")?
        .keys();
    let library = |name: &String| {
        let folder = Path::new("ui/node_modules").join(name);
        Ok(Library::new(name, &manifest(&folder)?, &folder))
    };
    names.map(library).collect()
}

impl Library {
    fn new(name: &str, manifest: &Value, folder: &Path) -> Self {
        Self {
            title: format!(
                "{name} ({})",
                manifest["license"].as_str().unwrap_or("see below")
            ),
            folder: folder.to_owned(),
        }
    }
}

fn licences_in(folder: &Path) -> Result<Vec<String>> {
    let mut licences = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if ["LICEN", "COPYING", "NOTICE"]
            .iter()
            .any(|start| name.starts_with(start))
            && entry.path().is_file()
        {
            let text = String::from_utf8_lossy(&fs::read(entry.path())?).replace('\r', "");
            licences.push(text.trim().to_owned());
        }
    }
    Ok(licences)
}
