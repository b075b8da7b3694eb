//! Notices a body that was piped in with no `--input -`.
//!
//! It neither waits nor reads, since stdin may be idle, or hold the lines of the loop around us.

use crate::terminal::caution;

enum Stdin {
    HasBytes,
    /// A slow program may yet write to it.
    OpenPipe,
    Empty,
}

pub fn warn(takes_body: bool) {
    let cause = match look() {
        Stdin::HasBytes => "Something was piped in, and was not sent.",
        Stdin::OpenPipe if takes_body => {
            "The call had no body, and the pipe on stdin was not read."
        }
        Stdin::OpenPipe | Stdin::Empty => return,
    };
    caution(format!("{cause} To send it as the body, add --input -."));
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn look() -> Stdin {
    use std::io::{IsTerminal, stdin};
    use std::os::unix::fs::FileTypeExt;

    let mut waiting: libc::c_int = 0;
    let mut watched = libc::pollfd {
        fd: 0,
        events: libc::POLLIN,
        revents: 0,
    };
    // SAFETY: each call writes one value, to a live local.
    unsafe {
        libc::poll(&raw mut watched, 1, 0);
        libc::ioctl(0, libc::FIONREAD, &raw mut waiting);
    }
    let is_pipe = || std::fs::metadata("/dev/stdin").is_ok_and(|it| it.file_type().is_fifo());
    match waiting {
        1.. if !stdin().is_terminal() => Stdin::HasBytes,
        _ if watched.revents == 0 && is_pipe() => Stdin::OpenPipe,
        _ => Stdin::Empty,
    }
}

#[cfg(windows)]
#[allow(unsafe_code)]
fn look() -> Stdin {
    use std::fs::File;
    use std::io::stdin;
    use std::os::windows::io::{AsHandle, AsRawHandle};
    use std::ptr::null_mut;

    let (input, mut waiting) = (stdin(), 0);
    // SAFETY: with no buffer, the call writes only the count, to a live local.
    let is_open_pipe = unsafe {
        use windows_sys::Win32::System::Pipes::PeekNamedPipe;
        let handle = input.as_raw_handle();
        PeekNamedPipe(handle, null_mut(), 0, null_mut(), &mut waiting, null_mut()) != 0
    };
    let about = || File::from(input.as_handle().try_clone_to_owned()?).metadata();
    match is_open_pipe {
        true if waiting > 0 => Stdin::HasBytes,
        true => Stdin::OpenPipe,
        false if about().is_ok_and(|it| it.is_file() && it.len() > 0) => Stdin::HasBytes,
        false => Stdin::Empty,
    }
}
