//! `cargo xtask test-model`: shows that the model would notice. In a copy of the rules, each
//! safeguard is undone in turn, and the seeded tests must then fail for the right reason.

mod safeguards;

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::shell::{cargo, command, empty_folder, run_all, target};
use safeguards::{Edit, SAFEGUARDS};

const CRATES: [&str; 3] = ["protocol", "session", "session-model"];

const FINDINGS: &str = "src-tauri/crates/session-model/src/referee/findings.rs";

/// Fails if the rules have been reworded so that a safeguard can no longer be undone, or if the
/// referee has a finding that no safeguard is said to bring about.
pub fn safeguards_are_found() -> Result<()> {
    let edits = SAFEGUARDS.iter().flat_map(|it| it.edits);
    let source = fs::read_to_string(FINDINGS)?;
    let findings = variants_in(&source);
    let unknown = SAFEGUARDS.iter().map(|it| {
        ensure!(
            findings.contains(&it.finding),
            "{FINDINGS} has no {}",
            it.finding
        );
        Ok(())
    });
    let unproven = findings.iter().map(|finding| {
        ensure!(
            SAFEGUARDS.iter().any(|it| it.finding == *finding),
            "nothing shows that the referee can find {finding}; add it to xtask/src/undo/safeguards.rs"
        );
        Ok(())
    });
    run_all(
        edits
            .map(|it| edited(it).map(drop))
            .chain(unknown)
            .chain(unproven),
    )
}

/// The variants of all the enums in a formatted source file.
fn variants_in(source: &str) -> Vec<&str> {
    let enums = source.split("pub enum ").skip(1);
    let lines = enums.flat_map(|it| it.lines().skip(1).take_while(|line| *line != "}"));
    let variants = lines
        .map(str::trim)
        .filter(|line| line.starts_with(char::is_uppercase));
    variants
        .filter_map(|line| line.split(|c: char| !c.is_alphanumeric()).next())
        .collect()
}

/// With `words`, only the safeguards whose names have them.
pub fn each_in_turn(words: &str) -> Result<()> {
    safeguards_are_found()?;
    let chosen = Vec::from_iter(SAFEGUARDS.iter().filter(|it| it.name.contains(words)));
    ensure!(!chosen.is_empty(), "no safeguard's name has {words:?}");
    let copy = target("undone");
    empty_folder(&copy.join("src-tauri"))?;
    for name in CRATES {
        let folder = Path::new("src-tauri/crates").join(name);
        copy_folder(&folder, &copy.join(&folder))?;
    }
    let manifest = fs::read_to_string("Cargo.toml")?;
    let members = manifest.lines().find(|line| line.starts_with("members"));
    let members = members.context("Cargo.toml lists no members")?;
    let manifest = manifest.replace(members, r#"members = ["src-tauri/crates/*"]"#);
    fs::write(copy.join("Cargo.toml"), manifest)?;
    fs::copy("Cargo.lock", copy.join("Cargo.lock"))?;

    let (passes, output) = seeded_tests(&copy, None)?;
    ensure!(
        passes,
        "the seeded tests fail with nothing undone:\n{output}"
    );
    run_all(chosen.into_iter().map(|safeguard| {
        for edit in safeguard.edits {
            fs::write(copy.join(source_of(edit)), edited(edit)?)?;
        }
        let (_, output) = seeded_tests(&copy, Some(safeguard.finding))?;
        for file in safeguard.edits.iter().map(source_of) {
            fs::write(copy.join(&file), fs::read(&file)?)?;
        }
        let (name, finding) = (safeguard.name, safeguard.finding);
        let mut found = output
            .lines()
            .filter(|line| line.starts_with("seed ") || line.starts_with("error"));
        let all = found.clone().collect::<Vec<_>>().join("; ");
        ensure!(
            found.any(|line| line.ends_with(finding)),
            "{name}: no {finding} without it. {all}"
        );
        eprintln!("{name}: without it, {finding}");
        Ok(())
    }))
}

fn source_of(edit: &Edit) -> PathBuf {
    Path::new("src-tauri/crates/session/src").join(edit.file)
}

fn edited(edit: &Edit) -> Result<String> {
    let source = fs::read_to_string(source_of(edit))?;
    ensure!(
        source.matches(edit.code).count() == 1,
        "{} must hold `{}` once; update xtask/src/undo/safeguards.rs",
        edit.file,
        edit.code
    );
    Ok(source.replace(edit.code, edit.undone))
}

/// Stops as soon as a seed shows `wanted`. A rare finding may need more seeds than the tests play.
fn seeded_tests(copy: &Path, wanted: Option<&str>) -> Result<(bool, String)> {
    let built = cargo("test --profile quick --package roomkey-session-model --test rules --no-run")
        .current_dir(copy)
        .env("CARGO_TARGET_DIR", copy.join("target"))
        .env("CARGO_INCREMENTAL", "1")
        .output()?;
    let mut text = String::from_utf8_lossy(&built.stderr).into_owned();
    let program = text.trim_end().strip_suffix(')');
    let Some((_, program)) = program
        .filter(|_| built.status.success())
        .and_then(|it| it.rsplit_once('('))
    else {
        return Ok((false, text));
    };
    let (output, into) = io::pipe()?;
    let mut tests = command(copy.join(program), "seeded --nocapture --test-threads 3")
        .env("RUST_BACKTRACE", "0")
        .envs(wanted.map(|_| ("ROOMKEY_SEEDS_TIMES", "10")))
        .stdout(into.try_clone()?)
        .stderr(into)
        .spawn()?;
    for line in BufReader::new(output).lines() {
        let line = line?;
        if line.starts_with("seed ") && wanted.is_some_and(|it| line.ends_with(it)) {
            tests.kill()?;
        }
        text += &(line + "\n");
    }
    Ok((tests.wait()?.success(), text))
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()))?;
        } else {
            fs::write(to.join(entry.file_name()), fs::read(entry.path())?)?;
        }
    }
    Ok(())
}
