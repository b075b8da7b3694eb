//! `cargo xtask test-policy`: real policy files, in an /etc that only the tests see.

use anyhow::Result;

use crate::setup::{self, BUILD, DESKTOP, TESTS};
use crate::shell::{Run, WORKSPACE, cargo, cargo_within};

pub fn test() -> Result<()> {
    setup::system(&[BUILD, DESKTOP, TESTS])?;
    setup::ui()?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    // The tests share that /etc, so they take turns.
    let words = format!("test {WORKSPACE} --test policy -- --ignored --test-threads 1");
    cargo_within("tests/tests/policy/enter.sh", &words)?.run()?;
    eprintln!("Not tried: Intune, Group Policy, Edge, real Windows, macOS.");
    Ok(())
}
