//! Runs other programs, showing each command first.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// All builds name the whole workspace, since `-p` would pick other features and compile the
/// dependencies again. xtask is left out because Windows cannot replace a running program.
pub const WORKSPACE: &str = "--locked --workspace --exclude xtask";

/// `words` are split at spaces; add paths with `arg`.
pub fn command(program: impl AsRef<OsStr>, words: &str) -> Command {
    let mut command = Command::new(program);
    command.args(words.split_whitespace());
    // `cargo run` describes xtask in these, and build scripts that watch them would run again.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(&name);
        }
    }
    command
}

/// The cargo that started us, whatever else has since been put on `PATH`.
pub fn cargo(words: &str) -> Command {
    command(std::env::var_os("CARGO").unwrap_or("cargo".into()), words)
}

/// Each test program is run by `script`, as root.
pub fn cargo_within(script: &str, words: &str) -> Result<Command> {
    let script = std::path::absolute(script)?;
    let sudo = if is_root()? { "" } else { "'sudo', '-E', " };
    let mut cargo = cargo("--config");
    cargo
        .arg(format!(
            "target.'cfg(unix)'.runner = [{sudo}'sh', {script:?}]"
        ))
        .args(words.split(' '));
    Ok(cargo)
}

pub fn npm(words: &str) -> Command {
    let mut npm = command(if cfg!(windows) { "npm.cmd" } else { "npm" }, words);
    npm.current_dir("ui");
    npm
}

/// Through `sudo`, unless we are root.
pub fn as_root(program: &str, words: &str) -> Result<Command> {
    let line = format!("DEBIAN_FRONTEND=noninteractive {program} {words}");
    Ok(match is_root()? {
        true => command("env", &line),
        false => command("sudo", &format!("env {line}")),
    })
}

pub fn is_root() -> Result<bool> {
    Ok(command("id", "-u").read()?.trim() == "0")
}

/// A path in cargo's target folder, which a user may have moved.
pub fn target(inside: &str) -> PathBuf {
    let folder = PathBuf::from(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()));
    let path = folder.join(inside);
    std::path::absolute(&path).unwrap_or(path)
}

/// A program of ours, built with `profile`.
pub fn built(profile: &str, name: &str) -> PathBuf {
    target(profile).join(format!("{name}{}", std::env::consts::EXE_SUFFIX))
}

/// Makes `folder` exist and be empty.
pub fn empty_folder(folder: &Path) -> Result<()> {
    if folder.exists() {
        std::fs::remove_dir_all(folder)?;
    }
    Ok(std::fs::create_dir_all(folder)?)
}

/// Runs every step, and then fails if any did, so that one run shows all that is wrong.
pub fn run_all(steps: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let failures = steps.into_iter().filter_map(Result::err);
    let failures: Vec<String> = failures.map(|error| format!("{error:#}")).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\nerror: "));
    Ok(())
}

pub trait Run {
    /// Shows the command, runs it, and fails unless it succeeds.
    fn run(&mut self) -> Result<()>;
    /// Runs it without showing it, and returns its stdout.
    fn read(&mut self) -> Result<String>;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        eprintln!("$ {}", line(self));
        let status = self.status().with_context(|| not_started(self))?;
        ensure!(status.success(), "`{}` failed ({status})", line(self));
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let output = self
            .stdin(Stdio::null())
            .output()
            .with_context(|| not_started(self))?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(
            output.status.success(),
            "`{}` failed: {complaint}",
            line(self)
        );
        Ok(String::from_utf8(output.stdout)?)
    }
}

fn line(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name();
    let words = program.into_iter().chain(command.get_args());
    words
        .map(OsStr::to_string_lossy)
        .collect::<Vec<_>>()
        .join(" ")
}

fn not_started(command: &Command) -> String {
    format!(
        "cannot run {}; is it installed?",
        command.get_program().display()
    )
}
