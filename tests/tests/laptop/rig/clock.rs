//! A wall clock for one program, by way of libfaketime. Its steady clocks stay true.

use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use roomkey_tests::programs::faketime_library;
use tempfile::TempDir;

pub struct Clock {
    seconds_ahead: AtomicI64,
    processes: Mutex<Vec<u32>>,
    folder: TempDir,
}

impl Clock {
    pub fn new() -> Self {
        let clock = Self {
            seconds_ahead: AtomicI64::new(0),
            processes: Mutex::default(),
            folder: TempDir::with_prefix("roomkey-clock-").unwrap(),
        };
        clock.shift(0);
        clock
    }

    pub fn apply(&self, command: &mut Command) {
        command
            .env("LD_PRELOAD", faketime_library())
            .env("FAKETIME_TIMESTAMP_FILE", self.file())
            .env("FAKETIME_NO_CACHE", "1")
            .env("FAKETIME_DONT_FAKE_MONOTONIC", "1")
            .env("FAKETIME_FORCE_MONOTONIC_FIX", "0")
            .env("NO_FAKE_STAT", "1");
    }

    pub fn seconds_ahead(&self) -> i64 {
        self.seconds_ahead.load(Relaxed)
    }

    pub fn shift(&self, seconds: i64) {
        self.seconds_ahead.fetch_add(seconds, Relaxed);
        // The file is read at every look at the clock, so it must never be seen half written.
        let draft = self.folder.path().join("draft");
        std::fs::write(&draft, format!("{:+}\n", self.seconds_ahead())).unwrap();
        std::fs::rename(draft, self.file()).unwrap();
    }

    /// The library leaves shared memory behind in a process that is killed.
    pub fn clean_up_after(&self, process: u32) {
        self.processes.lock().unwrap().push(process);
    }

    fn file(&self) -> PathBuf {
        self.folder.path().join("offset")
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        for process in self.processes.get_mut().unwrap() {
            for name in ["faketime_shm", "sem.faketime_sem"] {
                let _ = std::fs::remove_file(format!("/dev/shm/{name}_{process}"));
            }
        }
    }
}
