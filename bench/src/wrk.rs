//! One burst of load from wrk.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use roomkey_tests::programs::{Outcome, tool};

/// Prints exact figures; wrk's own report rounds them and varies its units.
const SCRIPT: &str = r#"done = function(run, latency)
  local e = run.errors
  print("figures", run.requests, run.duration, latency:percentile(50), latency:percentile(99),
    e.connect + e.read + e.write + e.status + e.timeout)
end"#;

pub struct Load {
    pub requests: f64,
    pub per_second: f64,
    pub median_micros: f64,
    pub p99_micros: f64,
}

/// What [`run`] can send.
pub const GET: &str = "";
pub const SEARCH: &str = r#"wrk.method = "POST"
wrk.headers["Content-Type"] = "application/json"
wrk.body = '{"filter": {"operator": "substring", "field": "name", "value": "Invoice"}}'
"#;

pub fn run(request: &str, url: &str, token: &str, connections: u32, seconds: u32) -> Result<Load> {
    let script = tempfile::NamedTempFile::new()?;
    std::fs::write(&script, format!("{request}{SCRIPT}"))?;
    let mut wrk = Command::new(tool("wrk"));
    wrk.args(["-t1", &format!("-c{connections}"), &format!("-d{seconds}s")])
        .args(["-H", &format!("X-Authorization: {token}"), "-s"])
        .arg(script.path())
        .arg(url);
    let output = Outcome::of(&mut wrk, "").succeeds().stdout;
    let (_, figures) = output
        .split_once("figures")
        .context("wrk printed no figures")?;
    let figures: Vec<f64> = figures
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let [requests, micros, median_micros, p99_micros, errors] = figures[..] else {
        anyhow::bail!("wrk printed other figures than expected:\n{output}");
    };
    ensure!(requests > 0.0 && errors == 0.0, "calls failed:\n{output}");
    Ok(Load {
        requests,
        per_second: requests / micros * 1e6,
        median_micros,
        p99_micros,
    })
}
