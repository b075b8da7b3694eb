//! A child in a session of its own, with none of the caller's descriptors.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::is_set;

pub fn has_desktop() -> bool {
    cfg!(target_os = "macos") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

pub struct Detached(Child);

#[allow(unsafe_code)]
pub fn spawn_detached(
    program: &Path,
    argument: &str,
    environment: Vec<(OsString, OsString)>,
) -> io::Result<Detached> {
    let inherited = descriptors_beyond_stderr();
    let mut command = Command::new(program);
    command
        .arg(argument)
        .env_clear()
        .envs(environment)
        .current_dir("/")
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    // SAFETY: the closure allocates nothing, and makes only async-signal-safe calls. A descriptor
    // that has been closed since it was listed makes fcntl fail, and no more.
    unsafe {
        command.pre_exec(move || {
            for &descriptor in &inherited {
                libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
            }
            libc::setsid();
            Ok(())
        });
    }
    command.spawn().map(Detached)
}

/// Descriptors that the keeper must not inherit, such as a shell's `3>&1`, a `flock` or make's job
/// server. Whoever waits for one of them to close would wait until the keeper exits.
fn descriptors_beyond_stderr() -> Vec<i32> {
    let Ok(listing) = std::fs::read_dir("/dev/fd") else {
        return (3..1024).collect();
    };
    listing
        .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok())
        .filter(|&descriptor| descriptor > 2)
        .collect()
}

impl Detached {
    pub fn has_ended(&mut self) -> bool {
        !matches!(self.0.try_wait(), Ok(None))
    }

    pub fn kill(mut self) {
        if self.0.kill().is_ok() {
            let _ = self.0.wait();
        }
    }
}
