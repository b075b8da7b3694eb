//! Notices a body that was piped in with no `--input -`.
//!
//! It neither waits nor reads, since stdin may be idle, or hold the lines of the loop around us.

use crate::terminal::caution;

pub fn warn() {
    if has_bytes_waiting() {
        caution("Something was piped in, and was not sent. To send it as the body, add --input -.");
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn has_bytes_waiting() -> bool {
    use std::io::{IsTerminal, stdin};

    let mut waiting: libc::c_int = 0;
    // SAFETY: FIONREAD writes one int, to a live local.
    let outcome = unsafe { libc::ioctl(0, libc::FIONREAD, &raw mut waiting) };
    outcome == 0 && waiting > 0 && !stdin().is_terminal()
}

#[cfg(windows)]
#[allow(unsafe_code)]
fn has_bytes_waiting() -> bool {
    use std::fs::File;
    use std::io::stdin;
    use std::os::windows::io::{AsHandle, AsRawHandle};
    use std::ptr::null_mut;

    let (input, mut waiting) = (stdin(), 0);
    // SAFETY: with no buffer, the call writes only the count, to a live local.
    let is_pipe = unsafe {
        use windows_sys::Win32::System::Pipes::PeekNamedPipe;
        let handle = input.as_raw_handle();
        PeekNamedPipe(handle, null_mut(), 0, null_mut(), &mut waiting, null_mut()) != 0
    };
    let size = || File::from(input.as_handle().try_clone_to_owned()?).metadata();
    match is_pipe {
        true => waiting > 0,
        false => size().is_ok_and(|about| about.is_file() && about.len() > 0),
    }
}
