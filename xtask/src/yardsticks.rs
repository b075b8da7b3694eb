//! Tests against programs that Debian lacks, or has only in an old version.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::setup::{self, BUILD, TESTS};
use crate::shell::{Run, WORKSPACE, cargo, command, target};

pub fn powershell() -> Result<()> {
    let pwsh = match command("pwsh", "-Version").read() {
        Ok(_) => "pwsh".into(),
        Err(_) => from_conda_forge("powershell", "pwsh").context(
            "this needs PowerShell 7 as `pwsh` on PATH (see https://aka.ms/powershell), or micromamba to get it with",
        )?,
    };
    ignored_tests("powershell", "", "ROOMKEY_PWSH", pwsh)
}

pub fn jq() -> Result<()> {
    let jq =
        from_conda_forge("jq=1.8", "jq").context("this needs micromamba, to get jq 1.8 with")?;
    ignored_tests("cli", "jq::", "ROOMKEY_JQ", jq)
}

fn ignored_tests(file: &str, filter: &str, variable: &str, program: PathBuf) -> Result<()> {
    setup::system(&[BUILD, TESTS])?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    cargo(&format!(
        "test {WORKSPACE} --test {file} -- --include-ignored {filter}"
    ))
    .env(variable, program)
    .run()
}

fn from_conda_forge(package: &str, program: &str) -> Result<PathBuf> {
    let folder = target(&format!("conda/{program}"));
    let program = folder.join("bin").join(program);
    if !program.exists() {
        command(
            "micromamba",
            "create --yes --quiet --override-channels --channel conda-forge --prefix",
        )
        .arg(folder)
        .arg(package)
        .run()?;
    }
    Ok(program)
}
