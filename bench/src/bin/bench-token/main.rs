//! How long `roomkey token` takes, what it touches, and what an idle keeper costs.

#[cfg(target_os = "linux")]
mod baselines;
#[cfg(target_os = "linux")]
mod keeper;
#[cfg(target_os = "linux")]
mod measure;
#[cfg(target_os = "linux")]
mod traffic;

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<std::process::ExitCode> {
    measure::run()
}

#[cfg(not(target_os = "linux"))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("This benchmark runs on Linux only.")
}
