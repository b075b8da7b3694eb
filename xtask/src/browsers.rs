//! The extension in real browsers, beyond what `cargo xtask test` has time for.

use anyhow::Result;
use roomkey_extension::internal::Family;

use crate::package;
use crate::setup::{self, BUILD, DESKTOP, FIREFOX, TESTS};
use crate::shell::{Run, WORKSPACE, cargo, empty_folder, npm, run_all, target};

/// Mozilla's own, which its store runs on each upload.
const LINTER: &str = "addons-linter@10.16.0";

pub fn firefox() -> Result<()> {
    prepare()?;
    run_all([tests("--skip chromium_only", true), zip_passes_the_linter()])
}

/// The stories mostly wait for a token to age, so more of them run at once than there are cores.
pub fn sharing() -> Result<()> {
    prepare()?;
    let table = "habits:: --include-ignored --test-threads 3";
    run_all([tests(table, false), tests(table, true)])
}

fn prepare() -> Result<()> {
    setup::system(&[BUILD, DESKTOP, TESTS, FIREFOX])?;
    setup::ui()?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()
}

fn tests(which: &str, in_firefox: bool) -> Result<()> {
    cargo(&format!("test {WORKSPACE} --test browser -- {which}"))
        .envs(in_firefox.then_some(("ROOMKEY_TEST_FIREFOX", "1")))
        .run()
}

fn zip_passes_the_linter() -> Result<()> {
    let folder = target("extension-zip");
    empty_folder(&folder)?;
    let zip = package::extension::zip(Family::Firefox, &folder)?;
    npm(&format!("exec --yes -- {LINTER} --warnings-as-errors"))
        .arg(zip)
        .run()
}
