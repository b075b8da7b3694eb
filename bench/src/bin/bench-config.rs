//! How the time to read `config.toml` grows with what is in it.

use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;
use roomkey_bench::{Report, Target, median};
use roomkey_protocol::internal::Home;
use roomkey_store::internal::ConfigFile;

const FEW: usize = 2_000;
const ROUNDS: usize = 15;

fn main() -> Result<ExitCode> {
    let mut report = Report::new("Reading `config.toml`");
    let unknown_key: fn(usize) -> String = |n| format!("key_{n} = {n}\n");
    let profile =
        |n| format!("[[profiles]]\nname = 'p{n}'\nurl = 'https://p{n}.example'\nteam = 1\n");
    for (what, entry) in [("unknown keys", unknown_key), ("profiles", profile)] {
        let (few, many) = (millis(FEW, entry)?, millis(10 * FEW, entry)?);
        report.figure(&format!("{FEW} {what}"), few, "ms");
        report.target(
            "Ten times as many ÷ that",
            many / few,
            "×",
            Target::AtMost(15.0),
        );
    }
    Ok(report.finish())
}

fn millis(count: usize, entry: fn(usize) -> String) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let home = Home::at(folder.path());
    std::fs::write(home.config_file(), String::from_iter((0..count).map(entry)))?;
    let mut samples = Vec::new();
    for _ in 0..ROUNDS {
        let began = Instant::now();
        ConfigFile::new(&home).load()?;
        samples.push(began.elapsed().as_secs_f64() * 1000.0);
    }
    Ok(median(&samples))
}
