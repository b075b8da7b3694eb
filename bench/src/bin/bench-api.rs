//! What `roomkey api` takes for a long list and for a large upload, beside smaller ones.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use roomkey_bench::{Report, Target};
use roomkey_simulator::{API_KEY, AUDIT_PATH, Simulator, Switches, USER};
use roomkey_tests::programs::{Outcome, ScratchHome, program, tool};

struct Cost {
    seconds: f64,
    /// The most that was ever resident.
    megabytes: f64,
}

fn main() -> Result<ExitCode> {
    let server = Simulator::start(Switches {
        log_requests: false,
        ..Switches::default()
    })?;
    server.edit_user(USER, |user| {
        user.grant("recentactivities", "recentactivities");
        user.grant("repositorymanager", "import");
        user.grant("packagemanager", "manage");
    });
    let home = ScratchHome::new();
    home.login("bench", &server.url(), USER, API_KEY);

    let mut report = Report::new("`roomkey api`");
    let mut list = |rows| -> Result<Cost> {
        let cost = paginate(&server, &home, rows)?;
        report.figure(
            &format!("`--paginate`, {rows} rows: time"),
            cost.seconds,
            "s",
        );
        report.target("Its peak memory", cost.megabytes, "MB", Target::Under(50.0));
        Ok(cost)
    };
    let (short, long) = (list(100_000)?, list(1_000_000)?);
    let per_row = long.seconds / short.seconds / 10.0;
    report.target(
        "Time a row, the longer list ÷ the shorter",
        per_row,
        "×",
        Target::AtMost(1.2),
    );

    let (small, large) = (upload(&server, &home, 1)?, upload(&server, &home, 1 << 30)?);
    report.figure("`-F`, 1 byte: peak memory", small.megabytes, "MB");
    report.figure("`-F`, 1 GB: time", large.seconds, "s");
    report.target(
        "Its extra memory",
        large.megabytes - small.megabytes,
        "MB",
        Target::Under(20.0),
    );
    Ok(report.finish())
}

fn paginate(server: &Simulator, home: &ScratchHome, rows: u64) -> Result<Cost> {
    server.estate(|estate| estate.audit = 1..rows + 1);
    let cost = api(home, &[AUDIT_PATH, "--paginate", "--output", "list.json"])?;
    // A line for each row, and one for the page.
    let lines = BufReader::new(File::open(home.path().join("list.json"))?)
        .lines()
        .count();
    ensure!(
        lines as u64 == rows + 1,
        "{rows} rows came as {lines} lines"
    );
    Ok(cost)
}

fn upload(server: &Simulator, home: &ScratchHome, size: u64) -> Result<Cost> {
    File::create(home.path().join("bots.zip"))?.set_len(size)?;
    let cost = api(home, &["/v2/blm/import", "-F", "upload=@bots.zip"])?;
    let arrived = server
        .estate(|estate| estate.imports.pop())
        .map(|import| import.size);
    ensure!(arrived == Some(size), "{size} bytes arrived as {arrived:?}");
    Ok(cost)
}

fn api(home: &ScratchHome, arguments: &[&str]) -> Result<Cost> {
    let mut timed = home.command(tool("time"));
    timed
        .args(["--format", "%e %M"])
        .arg(program("roomkey"))
        .arg("api");
    let told = Outcome::of(timed.args(arguments).current_dir(home.path()), "")
        .succeeds()
        .stderr;
    let (seconds, kilobytes) = told
        .trim()
        .split_once(' ')
        .context("time printed no figures")?;
    Ok(Cost {
        seconds: seconds.parse()?,
        megabytes: kilobytes.parse::<f64>()? / 1024.0,
    })
}
