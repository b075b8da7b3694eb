//! Starts processes on a desktop and makes sure that none outlives it.

use std::collections::HashMap;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process};

use super::{Desktop, eventually};

/// Inherited by everything started on a desktop, so it finds even a process that detached.
pub(super) const MARK: &str = "ROOMKEY_TEST_DESKTOP";

pub(super) struct Family {
    mark: Vec<u8>,
    /// Leads the process group, and ends it when its input closes: also if the test is killed.
    watchdog: Child,
    parts: Mutex<HashMap<&'static str, Process>>,
}

impl Family {
    pub(super) fn new(folder: &Path) -> Result<Self> {
        let script = r#"trap '' TERM; read _; kill -TERM 0; sleep 2; rm -rf "$1"; kill -KILL 0"#;
        let watchdog = Command::new("sh")
            .args(["-c", script, "desktop-watchdog"])
            .arg(folder)
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self {
            mark: [MARK.as_bytes(), b"=", folder.as_os_str().as_bytes()].concat(),
            watchdog,
            parts: Mutex::default(),
        })
    }

    pub(super) fn adopt<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.process_group(self.watchdog.id() as i32)
    }

    fn parts(&self) -> MutexGuard<'_, HashMap<&'static str, Process>> {
        self.parts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn members(&self) -> Vec<u32> {
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        entries
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
            .filter(|id: &u32| {
                std::fs::read(format!("/proc/{id}/environ"))
                    .is_ok_and(|all| all.split(|&byte| byte == 0).any(|one| one == self.mark))
            })
            .collect()
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // Asked politely, the X server removes its socket from /tmp.
        let display = self.parts().remove("Xvfb");
        if let Some(mut display) = display {
            display.signal(Signal::TERM);
            let _ = display.wait();
        }
        let _ = eventually("the desktop's processes to end", || {
            let members = self.members();
            members.iter().for_each(|&id| signal(id, Signal::KILL));
            members.is_empty().then_some(())
        });
        let _ = self.watchdog.kill();
        let _ = self.watchdog.wait();
    }
}

fn signal(id: u32, signal: Signal) {
    if let Some(id) = Pid::from_raw(id as i32) {
        let _ = kill_process(id, signal);
    }
}

/// A program running on a desktop. Dropping it kills it.
pub struct Process {
    child: Child,
    log: PathBuf,
    shown_on_panic: bool,
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    pub fn signal(&mut self, which: Signal) {
        if self.is_running() {
            signal(self.id(), which);
        }
    }

    /// Waits for it to exit by itself.
    pub fn wait(&mut self) -> Result<ExitStatus> {
        eventually("a process to exit", || self.child.try_wait().ok()?)
    }

    /// All it has written to stdout and stderr.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap_or_default()).into_owned()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if self.shown_on_panic && std::thread::panicking() && !self.output().is_empty() {
            eprintln!("--- {}\n{}", self.log.display(), self.output());
        }
    }
}

impl Desktop {
    /// Starts a command from [`Desktop::command`] or [`Desktop::apply`] in the background. Its
    /// output is kept, and shown if the test panics.
    pub fn spawn(&self, command: &mut Command) -> Result<Process> {
        self.spawn_reading(command, Stdio::null())
    }

    pub(super) fn spawn_reading(&self, command: &mut Command, input: Stdio) -> Result<Process> {
        let program = Path::new(command.get_program());
        let name = program.file_name().unwrap_or_default().display();
        let log = self.path(format!("logs/{name}-{:08x}", fastrand::u32(..)));
        let file = File::create(&log)?;
        let child = command
            .stdin(input)
            .stdout(file.try_clone()?)
            .stderr(file)
            .spawn()
            .with_context(|| not_installed(command))?;
        Ok(Process {
            child,
            log,
            shown_on_panic: true,
        })
    }

    /// Runs a tool on this desktop to its end, and returns its stdout.
    pub fn run(&self, program: &str, arguments: &[&str]) -> Result<String> {
        let mut command = self.command(program);
        let output = command
            .args(arguments)
            .output()
            .with_context(|| not_installed(&command))?;
        ensure!(
            output.status.success(),
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    /// The ids of this desktop's processes whose program's file name starts with `name`.
    pub fn processes_named(&self, name: &str) -> Vec<u32> {
        let mut members = self.processes.members();
        members.retain(|id| {
            let program = std::fs::read_link(format!("/proc/{id}/exe")).unwrap_or_default();
            let file = program.file_name().unwrap_or_default();
            file.as_bytes().starts_with(name.as_bytes())
        });
        members
    }

    pub(super) fn keep_part(&self, name: &'static str, mut process: Process) {
        // Once a part is up, its chatter would only bury the output of the program under test.
        process.shown_on_panic = false;
        self.processes.parts().insert(name, process);
    }

    pub(super) fn signal_part(&self, name: &str, signal: Signal) {
        if let Some(process) = self.processes.parts().get_mut(name) {
            process.signal(signal);
        }
    }
}

fn not_installed(command: &Command) -> String {
    format!(
        "cannot run {}; `cargo xtask test` installs and builds what the tests need",
        command.get_program().display()
    )
}
