//! What a process uses, read from `/proc`.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result};

/// Memory that is the process's alone (`RssAnon`), in MB.
pub fn private_memory(pid: u32) -> Result<f64> {
    megabytes(pid, "RssAnon:")
}

/// The most that was ever resident (`VmHWM`), in MB.
pub fn peak_memory(pid: u32) -> Result<f64> {
    megabytes(pid, "VmHWM:")
}

/// Processor time of the threads that are alive, to the nanosecond. The total in `stat` counts in
/// hundredths of a second, too coarse for an idle process.
pub fn processor_time(pid: u32) -> Result<Duration> {
    let mut nanoseconds = 0;
    for thread in fs::read_dir(format!("/proc/{pid}/task"))? {
        let times = fs::read_to_string(thread?.path().join("schedstat"))?;
        let running = times.split(' ').next().context("schedstat is empty")?;
        nanoseconds += running.parse::<u64>()?;
    }
    Ok(Duration::from_nanos(nanoseconds))
}

fn megabytes(pid: u32, field: &str) -> Result<f64> {
    let path = format!("/proc/{pid}/status");
    let text = fs::read_to_string(&path).with_context(|| format!("reading {path}"))?;
    let kilobytes = text
        .lines()
        .find_map(|line| line.strip_prefix(field)?.trim().strip_suffix(" kB"))
        .with_context(|| format!("{path} has no {field}"))?;
    Ok(kilobytes.parse::<f64>()? / 1024.0)
}
