//! The long run of the rules: the seeded tests, for 100,000 simulated days.

use std::process::ExitCode;
use std::time::Instant;

use roomkey_bench::{Report, Target};
use roomkey_session_model::{DAY, Tally, Weather, run, run_with_browser};

const DAYS: i64 = 100_000;
const DAYS_WITH_BROWSER: i64 = 10_000;
const EVENTS_PER_RUN: usize = 200;
/// Past the seeds that the tests use.
const FIRST_SEED: u64 = 1_000_000;
/// Fixed, so that the counts are the same on every machine.
const THREADS: u64 = 2;

type Run = fn(u64) -> Result<Tally, String>;

fn alone(seed: u64) -> Result<Tally, String> {
    let weather = if (seed / THREADS).is_multiple_of(10) {
        Weather::ShortOutages
    } else {
        Weather::Wild
    };
    run(seed, weather, EVENTS_PER_RUN)
}

fn with_browser(seed: u64) -> Result<Tally, String> {
    run_with_browser(seed, EVENTS_PER_RUN)
}

/// One thread's share of the days, and the number of runs that broke a rule.
fn simulate(thread: u64, days: i64, run: Run) -> (Tally, u32) {
    let (mut tally, mut violations) = (Tally::default(), 0);
    for seed in (FIRST_SEED + thread..).step_by(THREADS as usize) {
        match run(seed) {
            Ok(more) => tally += more,
            Err(story) => {
                eprintln!("{story}");
                violations += 1;
            }
        }
        if tally.time >= days * DAY / THREADS as i64 || violations >= 10 {
            break;
        }
    }
    (tally, violations)
}

fn measure(report: &mut Report, title: &str, days: i64, run: Run) {
    let (began, mut tally, mut violations) = (Instant::now(), Tally::default(), 0);
    let threads: Vec<_> = (0..THREADS)
        .map(|thread| std::thread::spawn(move || simulate(thread, days, run)))
        .collect();
    for thread in threads {
        let (more, broken) = thread.join().expect("the rules do not panic");
        tally += more;
        violations += broken;
    }
    let simulated = (tally.time / DAY) as f64;
    report.target(title, simulated, "", Target::AtLeast(days as f64));
    report.figure("Tokens handed out", tally.hand_outs as f64, "");
    report.figure("Refreshes", tally.refreshes as f64, "");
    report.figure("Automatic sign-ins", tally.auto_sign_ins as f64, "");
    report.figure("Failed requests", tally.failed_requests as f64, "");
    report.figure("Kills", tally.restarts as f64, "");
    report.figure("Time taken", began.elapsed().as_secs_f64(), "s");
    report.target("Rules broken", violations.into(), "", Target::AtMost(0.0));
}

fn main() -> ExitCode {
    let mut report = Report::new("The rules on a fake clock");
    measure(&mut report, "Simulated days", DAYS, alone);
    let title = "More days, sharing a browser's session";
    measure(&mut report, title, DAYS_WITH_BROWSER, with_browser);
    report.finish()
}
