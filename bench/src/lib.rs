//! What the benchmarks share.

pub mod distance;
#[cfg(target_os = "linux")]
pub mod process;
mod race;
mod report;
pub mod wrk;

pub use race::race;
pub use report::{Report, Target};

/// The value that `fraction` of the samples do not exceed.
pub fn percentile(samples: &[f64], fraction: f64) -> f64 {
    assert!(!samples.is_empty(), "nothing was measured");
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * fraction).round() as usize]
}

pub fn median(samples: &[f64]) -> f64 {
    percentile(samples, 0.5)
}
