//! Installs, removes and examines the extension and its host, for this user alone.

use std::io::ErrorKind::{NotADirectory, NotFound};
use std::path::{Path, PathBuf};
use std::{fs, io};

use roomkey_protocol::internal::{
    Code, ExtensionFolders, Failure, Finding, Home, Level, create_private_folder,
};

use crate::files::{Family, host_manifest, unpacked_files};
use crate::os::{self, BROWSERS};

const INSTALL: &str = "Run `roomkey extension install`, then reload the extension in your browser.";

fn root(home: &Home) -> PathBuf {
    home.state_folder().join("extension")
}

fn folder(home: &Home, family: Family) -> PathBuf {
    root(home).join(family.name())
}

fn manifest_file(home: &Home, family: Family) -> PathBuf {
    root(home).join(format!("{}-host.json", family.name()))
}

/// `roomkey`, which is this program or lies beside it.
fn host_program() -> Result<PathBuf, Failure> {
    let name = format!("roomkey{}", std::env::consts::EXE_SUFFIX);
    let program = std::env::current_exe().map(|it| it.with_file_name(name));
    program.ok().filter(|it| it.is_file()).ok_or_else(|| {
        Failure::new(
            Code::Storage,
            "The program roomkey, which the extension talks to, is not beside this one.",
            "Keep roomkey and roomkey-tray in one folder, or reinstall Roomkey.",
        )
    })
}

fn cannot(verb: &str, what: impl std::fmt::Display, error: &io::Error) -> Failure {
    Failure::new(
        Code::Storage,
        format!("Roomkey could not {verb} {what}: {error}."),
        "Mend that and try again. On a managed computer, ask your administrator.",
    )
}

/// A browser that cannot be told of the host stops no other. [`unregistered`] names it afterwards.
pub fn install(home: &Home) -> Result<ExtensionFolders, Failure> {
    let program = host_program()?;
    let write = |file: &Path, content: &[u8]| {
        fs::write(file, content).map_err(|error| cannot("write", file.display(), &error))
    };
    for family in Family::ALL {
        let folder = folder(home, family);
        create_private_folder(&folder).map_err(|error| cannot("make", folder.display(), &error))?;
        for (name, content) in unpacked_files(family) {
            write(&folder.join(name), &content)?;
        }
        write(
            &manifest_file(home, family),
            &host_manifest(family, &program),
        )?;
    }
    let registered = BROWSERS.map(|(browser, family, place)| {
        os::register(place, &manifest_file(home, family))
            .map_err(|error| cannot("register the extension's host with", browser, &error))
    });
    let any = registered.into_iter().reduce(Result::or);
    any.transpose().map(|_| folders_of(home))
}

/// Goes on past a failure, and returns the first.
pub fn remove(home: &Home) -> Result<(), Failure> {
    let unless_absent = |result: io::Result<()>| match result {
        Err(error) if !matches!(error.kind(), NotFound | NotADirectory) => Err(error),
        _ => Ok(()),
    };
    let unregistered = BROWSERS.map(|(browser, _, place)| {
        unless_absent(os::unregister(place))
            .map_err(|error| cannot("take the extension's host from", browser, &error))
    });
    let deleted = unless_absent(fs::remove_dir_all(root(home)))
        .map_err(|error| cannot("delete", root(home).display(), &error));
    unregistered.into_iter().chain([deleted]).collect()
}

/// The unpacked copies, if they are this release's and some browser can find the host.
pub fn folders(home: &Home) -> Option<ExtensionFolders> {
    (is_current(home) && unregistered().len() < BROWSERS.len()).then(|| folders_of(home))
}

/// The browsers that would not start this program as the extension's host.
pub fn unregistered() -> Vec<&'static str> {
    let program = host_program().unwrap_or_default();
    let lacking = BROWSERS.into_iter().filter(|(_, family, place)| {
        os::registered(place).ok() != Some(host_manifest(*family, &program))
    });
    lacking.map(|(browser, ..)| browser).collect()
}

fn is_current(home: &Home) -> bool {
    Family::ALL.into_iter().all(|family| {
        let has = |(name, content): (&str, Vec<u8>)| {
            fs::read(folder(home, family).join(name)).is_ok_and(|found| found == content)
        };
        unpacked_files(family).into_iter().all(has)
    })
}

fn folders_of(home: &Home) -> ExtensionFolders {
    let text = |family| folder(home, family).to_string_lossy().into_owned();
    let mut folders = ExtensionFolders::default();
    (folders.chromium, folders.firefox) = (text(Family::Chromium), text(Family::Firefox));
    folders
}

/// The extension's findings for `doctor`. They name no path, since a path may hold the user's name.
pub fn findings(home: &Home) -> Vec<Finding> {
    if !root(home).exists() {
        let finding = Finding::new("Extension", Level::Info, "Not installed.");
        return vec![
            finding
                .advising("`roomkey extension install` lets Roomkey share your browser's session."),
        ];
    }
    let copies = match is_current(home) {
        true => Finding::new(
            "Extension",
            Level::Ok,
            "Its unpacked copies are this release's.",
        ),
        false => Finding::new(
            "Extension",
            Level::Warning,
            "Its unpacked copies are incomplete, or from another release.",
        )
        .advising(INSTALL),
    };
    vec![copies, host_finding()]
}

fn host_finding() -> Finding {
    const CHECK: &str = "Extension host";
    if let Err(failure) = host_program() {
        return failure.as_finding(CHECK, Level::Warning);
    }
    let lacking = unregistered();
    if lacking.is_empty() {
        let detail = "Registered with Chrome, Edge, Chromium and Firefox.";
        return Finding::new(CHECK, Level::Ok, detail);
    }
    let detail = format!(
        "This program is not registered with {}.",
        lacking.join(", ")
    );
    Finding::new(CHECK, Level::Warning, detail).advising(INSTALL)
}
