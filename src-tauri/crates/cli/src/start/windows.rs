//! A child with no console and none of the caller's handles.
//!
//! The standard library lets a child inherit every inheritable handle, the caller's pipe among
//! them, so this calls `CreateProcessW` itself.

#![allow(unsafe_code)]

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::null;

use windows_sys::Win32::Foundation::WAIT_TIMEOUT;
use windows_sys::Win32::System::RemoteDesktop::ProcessIdToSessionId;
use windows_sys::Win32::System::Threading::{
    CREATE_BREAKAWAY_FROM_JOB, CREATE_NEW_PROCESS_GROUP, CREATE_UNICODE_ENVIRONMENT,
    CreateProcessW, DETACHED_PROCESS, PROCESS_INFORMATION, STARTF_FORCEOFFFEEDBACK, STARTUPINFOW,
    TerminateProcess, WaitForSingleObject,
};

/// Services and unattended scheduled tasks run in session 0, which nobody can see.
pub fn has_desktop() -> bool {
    let mut session = 0;
    // SAFETY: the pointer is to a live local.
    unsafe { ProcessIdToSessionId(std::process::id(), &mut session) };
    session != 0
}

pub struct Detached(OwnedHandle);

pub fn spawn_detached(
    program: &Path,
    argument: &str,
    environment: Vec<(OsString, OsString)>,
) -> io::Result<Detached> {
    // A Windows path cannot hold a quote, and the argument is one plain word of ours.
    let line = [
        "\"".as_ref(),
        program.as_os_str(),
        "\" ".as_ref(),
        argument.as_ref(),
    ];
    let mut variables = Vec::new();
    for (name, value) in &environment {
        variables.extend(wide(&[name, "=".as_ref(), value]));
    }
    variables.push(0);
    // A working folder cannot be deleted, so it must be neither the caller's nor the program's.
    let folder = std::env::var_os("SystemRoot").unwrap_or_else(|| r"C:\".into());
    let (path, folder) = (wide(&[program.as_os_str()]), wide(&[&folder]));
    let startup = STARTUPINFOW {
        cb: size_of::<STARTUPINFOW>() as u32,
        dwFlags: STARTF_FORCEOFFFEEDBACK,
        ..STARTUPINFOW::default()
    };

    let create = |flags| {
        let mut line = wide(&line);
        let mut child = PROCESS_INFORMATION::default();
        // SAFETY: every string ends in a zero, the environment in two, and all outlive the call.
        let created = unsafe {
            CreateProcessW(
                path.as_ptr(),
                line.as_mut_ptr(),
                null(),
                null(),
                0,
                flags | DETACHED_PROCESS | CREATE_NEW_PROCESS_GROUP | CREATE_UNICODE_ENVIRONMENT,
                variables.as_ptr().cast(),
                folder.as_ptr(),
                &startup,
                &mut child,
            )
        };
        if created == 0 {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the call opened both handles for us alone.
        unsafe {
            drop(OwnedHandle::from_raw_handle(child.hThread));
            Ok(Detached(OwnedHandle::from_raw_handle(child.hProcess)))
        }
    };
    // Terminals and SSH put commands in a job object that ends when they do. Not every job lets a
    // child break away, hence the second try.
    create(CREATE_BREAKAWAY_FROM_JOB).or_else(|_| create(0))
}

fn wide(parts: &[&OsStr]) -> Vec<u16> {
    let units = parts.iter().flat_map(|part| part.encode_wide());
    units.chain([0]).collect()
}

impl Detached {
    pub fn has_ended(&mut self) -> bool {
        // SAFETY: the handle is open.
        unsafe { WaitForSingleObject(self.0.as_raw_handle(), 0) != WAIT_TIMEOUT }
    }

    pub fn kill(self) {
        // SAFETY: the handle is open.
        unsafe {
            TerminateProcess(self.0.as_raw_handle(), 1);
            WaitForSingleObject(self.0.as_raw_handle(), 5000);
        }
    }
}
