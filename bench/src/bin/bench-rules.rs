//! The long run of the session rules: the seeded tests, for thousands of simulated days.

use std::process::ExitCode;
use std::time::Instant;

use roomkey_bench::{Report, Target};
use roomkey_session_model::{DAY, Tally, Weather, run};

const DAYS: i64 = 20_000;
const EVENTS_PER_RUN: usize = 200;
/// Past the seeds that the tests use.
const FIRST_SEED: u64 = 1_000_000;

fn main() -> ExitCode {
    let mut report = Report::new("The session rules on a fake clock");
    let (began, mut tally, mut violations) = (Instant::now(), Tally::default(), 0_u32);
    for seed in FIRST_SEED.. {
        let weather = if seed % 10 == 0 {
            Weather::ShortOutages
        } else {
            Weather::Wild
        };
        match run(seed, weather, EVENTS_PER_RUN) {
            Ok(more) => tally += more,
            Err(story) => {
                eprintln!("{story}");
                violations += 1;
            }
        }
        if tally.time >= DAYS * DAY || violations >= 10 {
            break;
        }
    }
    report.target(
        "Simulated days",
        (tally.time / DAY) as f64,
        "",
        Target::AtLeast(10_000.0),
    );
    report.figure("Tokens handed out", tally.hand_outs as f64, "");
    report.figure("Refreshes", tally.refreshes as f64, "");
    report.figure("Automatic sign-ins", tally.auto_sign_ins as f64, "");
    report.figure("Failed requests", tally.failed_requests as f64, "");
    report.figure("Kills", tally.restarts as f64, "");
    report.figure("Time taken", began.elapsed().as_secs_f64(), "s");
    report.target("Rules broken", violations.into(), "", Target::AtMost(0.0));
    report.finish()
}
