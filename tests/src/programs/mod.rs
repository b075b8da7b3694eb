//! The built programs, run in a home of their own.

mod outcome;
mod scratch;

use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use outcome::Outcome;
pub use scratch::{Gateway, ScratchHome};

/// Generous, so that a busy machine fails no test.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// A built program: in `ROOMKEY_BIN_DIR` if that is set, else beside the running test or benchmark.
pub fn program(name: &str) -> PathBuf {
    let folder = std::env::var_os("ROOMKEY_BIN_DIR").map_or_else(build_folder, PathBuf::from);
    let path = folder.join(format!("{name}{}", std::env::consts::EXE_SUFFIX));
    assert!(
        path.is_file(),
        "{} is not built. Run `cargo xtask test`.",
        path.display()
    );
    path
}

fn build_folder() -> PathBuf {
    let mut folder = std::env::current_exe().expect("the running program has a path");
    folder.pop();
    if folder.ends_with("deps") {
        folder.pop();
    }
    folder
}

/// A program of the system, from `PATH`.
pub fn tool(name: &str) -> PathBuf {
    let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .map(|folder| folder.join(&file))
        .find(|path| path.is_file())
        .unwrap_or_else(|| panic!("{name} is not installed. Run `cargo xtask test`."))
}

/// Preloaded, it moves a program's wall clock.
pub fn faketime_library() -> PathBuf {
    let multiarch = format!("/usr/lib/{}-linux-gnu", std::env::consts::ARCH);
    [multiarch.as_str(), "/usr/lib64", "/usr/lib"]
        .iter()
        .map(|folder| PathBuf::from(folder).join("faketime/libfaketimeMT.so.1"))
        .find(|file| file.is_file())
        .expect("libfaketime is not installed. Run `cargo xtask test`.")
}

/// Polls until `probe` has a value. `what` completes "Gave up waiting for".
#[track_caller]
pub fn wait_for<T>(what: &str, probe: impl FnMut() -> Option<T>) -> T {
    match poll(PATIENCE, probe) {
        Some(value) => value,
        None => panic!("Gave up waiting for {what}."),
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    wait_for(what, || condition().then_some(()));
}

/// Like [`wait_for`], with a limit of the caller's and no panic.
pub fn poll<T>(limit: Duration, mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    loop {
        let value = probe();
        if value.is_some() || began.elapsed() > limit {
            return value;
        }
        std::thread::sleep(
            (began.elapsed() / 4).clamp(Duration::from_millis(5), Duration::from_millis(100)),
        );
    }
}
