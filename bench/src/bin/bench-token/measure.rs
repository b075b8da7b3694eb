//! Two keepers on a real keyring, one with a single profile and one with fifty.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use roomkey_bench::process::{private_memory, processor_time};
use roomkey_bench::{Report, Target, median, percentile, race};
use roomkey_simulator::{Simulator, Switches};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::programs::tool;

use crate::keeper::Keeper;
use crate::{baselines, traffic};

const ROUNDS: usize = 2000;
const PYTHON_ROUNDS: usize = 20;
/// Longer than the time between session checks, so that their cost is counted.
const IDLE: Duration = Duration::from_secs(65);

pub fn run() -> Result<ExitCode> {
    let desktop = Desktop::with(Parts::HEADLESS)?;
    let one = Keeper::with_profiles(&desktop, 1)?;
    let fifty = Keeper::with_profiles(&desktop, 50)?;
    let mut report = Report::new("`roomkey token`");
    speed(&mut report, &desktop, &one, &fifty)?;
    traffic::count(&mut report, &desktop, &one)?;
    idle(
        &mut report,
        [
            ("1 profile", &one, Target::Under(0.05)),
            ("50 profiles", &fifty, Target::Under(0.05)),
        ],
    )?;
    Ok(report.finish())
}

fn speed(report: &mut Report, desktop: &Desktop, one: &Keeper, fifty: &Keeper) -> Result<()> {
    let (_ssh_agent, ssh_add) = baselines::ssh_add(desktop, &one.home)?;
    let commands = [
        one.home.roomkey(&["token", "--no-start"]),
        fifty
            .home
            .roomkey(&["token", "--no-start", "--profile", "user50"]),
        ssh_add,
        one.home.command(tool("true")),
    ];
    let [token, among_fifty, ssh_add, nothing] = race(commands, ROUNDS)?;
    let python_server = Simulator::start(Switches::default())?;
    let [python] = race(
        [baselines::a360_mcp(&python_server, &one.home)],
        PYTHON_ROUNDS,
    )?;
    ensure!(
        python_server.counters().sign_ins == 1,
        "a360-mcp did not use its cached token"
    );

    for (name, times) in [
        ("`roomkey token`", &token),
        ("`roomkey token` with 50 profiles", &among_fifty),
        ("`ssh-add -l`", &ssh_add),
        ("`true`, a process that does nothing", &nothing),
        ("Python `a360-mcp` fetching its cached token", &python),
    ] {
        report.figure(&format!("{name}, median"), median(times), "ms");
    }
    report.figure(
        "`roomkey token`, 99th percentile",
        percentile(&token, 0.99),
        "ms",
    );
    report.figure(
        "`ssh-add -l`, 99th percentile",
        percentile(&ssh_add, 0.99),
        "ms",
    );
    let ratio = |left: &[f64], right: &[f64]| median(left) / median(right);
    report.target(
        "`roomkey token` ÷ `ssh-add -l`",
        ratio(&token, &ssh_add),
        "×",
        Target::AtMost(0.45),
    );
    report.figure("`a360-mcp` ÷ `roomkey token`", ratio(&python, &token), "×");
    report.target(
        "50 profiles ÷ 1 profile",
        ratio(&among_fifty, &token),
        "×",
        Target::AtMost(1.2),
    );
    Ok(())
}

fn idle(report: &mut Report, keepers: [(&str, &Keeper, Target); 2]) -> Result<()> {
    let used = || keepers.map(|(_, keeper, _)| processor_time(keeper.process.id()));
    let (before, began) = (used(), Instant::now());
    std::thread::sleep(IDLE);
    let (after, time) = (used(), began.elapsed());
    for (((name, keeper, target), before), after) in keepers.into_iter().zip(before).zip(after) {
        ensure!(keeper.is_settled(), "a session was lost while idle");
        let share = after?.saturating_sub(before?).div_duration_f64(time) * 100.0;
        let measure = format!("Idle agent, {name}: share of one core");
        report.target(&measure, share, "%", target);
        let memory = private_memory(keeper.process.id())?;
        report.figure(&format!("Idle agent, {name}: private memory"), memory, "MB");
    }
    Ok(())
}
