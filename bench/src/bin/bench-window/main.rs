//! The tray app's memory and the speed of its window, beside a bare Tauri tray app.

#[cfg(target_os = "linux")]
mod comparison;
#[cfg(target_os = "linux")]
mod search;
#[cfg(target_os = "linux")]
mod subject;

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<std::process::ExitCode> {
    comparison::run()
}

#[cfg(not(target_os = "linux"))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("this benchmark needs the Linux test desktop")
}
