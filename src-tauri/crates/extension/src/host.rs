//! Tells the browsers of the host, for one user or for the whole computer, and reads what they know.

use std::io;
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::path::{Path, PathBuf};

use roomkey_policy::internal::in_force;
use roomkey_protocol::internal::{Code, Failure};

use crate::browsers::{BROWSERS, Browser, Scope};
use crate::files::{Family, host_manifest};
use crate::os;

/// What one browser would start.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Entry {
    /// There is none, or it is the user's and is out of date.
    Lacking,
    User,
    Machine,
    /// The user's, although the computer has one.
    HidesMachine,
    /// The computer's, which admits other ids than the policy names.
    MachineBehindPolicy,
}

/// `roomkey`, which is this program or lies beside it.
pub(crate) fn program() -> Result<PathBuf, Failure> {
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

pub(crate) fn cannot(verb: &str, what: impl std::fmt::Display, error: &io::Error) -> Failure {
    Failure::new(
        Code::Storage,
        format!("Roomkey could not {verb} {what}: {error}."),
        "Mend that and try again. On a managed computer, ask your administrator.",
    )
}

pub(crate) fn unless_absent(result: io::Result<()>) -> io::Result<()> {
    match result {
        Err(error) if !matches!(error.kind(), NotFound | NotADirectory) => Err(error),
        _ => Ok(()),
    }
}

fn manifest(browser: Browser, program: &Path) -> Vec<u8> {
    host_manifest(browser.family, program, &in_force().extension_ids)
}

pub(crate) fn is_on_machine(browser: Browser) -> bool {
    os::registered(browser, Scope::Machine).is_ok()
}

/// Whether some browser has an entry for the whole computer.
pub fn serves_all_users() -> bool {
    BROWSERS.into_iter().any(is_on_machine)
}

pub(crate) fn entry(browser: Browser) -> Entry {
    let ours = manifest(browser, &program().unwrap_or_default());
    let admitted = |manifest: &[u8]| {
        let manifest: serde_json::Value = serde_json::from_slice(manifest).unwrap_or_default();
        manifest["allowed_origins"].clone()
    };
    match [Scope::User, Scope::Machine].map(|scope| os::registered(browser, scope).ok()) {
        [Some(_), Some(_)] => Entry::HidesMachine,
        [Some(users), None] if users == ours => Entry::User,
        [None, Some(machines)] if admitted(&machines) == admitted(&ours) => Entry::Machine,
        [None, Some(_)] => Entry::MachineBehindPolicy,
        [_, None] => Entry::Lacking,
    }
}

/// The browsers that would start no host, or one that this user's Roomkey did not set up.
pub fn unregistered() -> Vec<&'static str> {
    let lacking = BROWSERS
        .into_iter()
        .filter(|it| entry(*it) == Entry::Lacking);
    lacking.map(|browser| browser.name).collect()
}

/// Whether the company has an extension of its own, and a browser knows a host for it.
pub fn is_managed() -> bool {
    let has_host = |it: Browser| it.family == Family::Chromium && entry(it) != Entry::Lacking;
    !in_force().extension_ids.is_empty() && BROWSERS.into_iter().any(has_host)
}

fn register(browser: Browser, scope: Scope, folder: &Path, program: &Path) -> Result<(), Failure> {
    os::register(browser, scope, folder, &manifest(browser, program))
        .map_err(|error| cannot("register the extension's host with", browser.name, &error))
}

fn unregister(browser: Browser, scope: Scope) -> Result<(), Failure> {
    unless_absent(os::unregister(browser, scope))
        .map_err(|error| cannot("take the extension's host from", browser.name, &error))
}

/// Where the computer has an entry, the user's would hide it, and is taken away instead. Fails only
/// if no browser could be told.
pub(crate) fn register_for_user(folder: &Path) -> Result<(), Failure> {
    let program = program()?;
    let outcomes = BROWSERS.map(|browser| match is_on_machine(browser) {
        true => unregister(browser, Scope::User),
        false => register(browser, Scope::User, folder, &program),
    });
    outcomes.into_iter().reduce(Result::or).unwrap_or(Ok(()))
}

/// Goes on past a failure, and returns the first.
pub(crate) fn unregister_all(scope: Scope) -> Result<(), Failure> {
    BROWSERS
        .map(|it| unregister(it, scope))
        .into_iter()
        .collect()
}

/// Returns the further ids that the host now admits.
pub fn register_for_machine() -> Result<Vec<String>, Failure> {
    let (program, policy) = (program()?, in_force());
    // An id that cannot be read would be dropped, and every user's extension with it.
    if let Some(problem) = policy.unread().filter(|_| policy.extension_ids.is_empty()) {
        return Err(problem.clone());
    }
    let folder = program.parent().unwrap_or(&program);
    let outcomes = BROWSERS.map(|it| register(it, Scope::Machine, folder, &program));
    (outcomes.into_iter().collect::<Result<(), _>>()).map_err(needs_administrator)?;
    Ok(policy.extension_ids.clone())
}

pub fn unregister_for_machine() -> Result<(), Failure> {
    unregister_all(Scope::Machine).map_err(needs_administrator)
}

fn needs_administrator(failure: Failure) -> Failure {
    Failure {
        next: "Run this as an administrator.".into(),
        ..failure
    }
}
