//! `cargo xtask bench`: runs the programs in bench/src/bin, one at a time.

use anyhow::{Result, ensure};

use crate::released;
use crate::setup::{self, BENCHMARKS, BUILD, DESKTOP};
use crate::shell::{Run, WORKSPACE, built, cargo, command, run_all};

pub fn run(only: Option<&str>) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the benchmarks run on Linux");
    let mut names = names()?;
    if let Some(only) = only.map(|name| name.trim_start_matches("bench-")) {
        ensure!(
            names.iter().any(|name| name == only),
            "there is no benchmark {only}; choose from {}",
            names.join(", ")
        );
        names = vec![only.to_owned()];
    }
    setup::system(&[BUILD, DESKTOP, BENCHMARKS])?;
    setup::python()?;
    let mut build = cargo(&format!("build --release {WORKSPACE}"));
    match only.map(|_| &names[0]).filter(|name| *name != "window") {
        Some(name) => build.args(["--bin=roomkey".into(), format!("--bin=bench-{name}")]),
        // The feature adds bare-tray, the baseline of the window benchmark.
        None => build.args(["--features", "roomkey-tray/baseline"]),
    }
    .run()?;
    run_all(names.iter().map(|name| {
        let mut benchmark = command(built("release", &format!("bench-{name}")), "");
        if name == "oversight" {
            benchmark.env("ROOMKEY_RELEASED_CLI", released::optimised_program()?);
        }
        benchmark.run()
    }))
}

fn names() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir("bench/src/bin")? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        names.extend(
            file.trim_end_matches(".rs")
                .strip_prefix("bench-")
                .map(str::to_owned),
        );
    }
    names.sort();
    Ok(names)
}
