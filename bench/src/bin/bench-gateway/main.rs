//! The gateway beside a direct call and beside nginx, and what streaming 1 GB costs it in memory.

#[cfg(target_os = "linux")]
mod measure;
#[cfg(target_os = "linux")]
mod nginx;
#[cfg(target_os = "linux")]
mod streams;

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<std::process::ExitCode> {
    measure::run()
}

#[cfg(not(target_os = "linux"))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("This benchmark runs on Linux only.")
}
