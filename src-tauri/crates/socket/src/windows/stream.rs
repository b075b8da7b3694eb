//! Blocking reads and writes on a pipe with a time limit, which the standard library lacks.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::ptr::{null, null_mut};
use std::time::Duration;

use windows_sys::Win32::Foundation::{
    ERROR_IO_PENDING, ERROR_OPERATION_ABORTED, HANDLE, WAIT_OBJECT_0,
};
use windows_sys::Win32::Storage::FileSystem::{ReadFile, WriteFile};
use windows_sys::Win32::System::IO::{CancelIoEx, GetOverlappedResult, OVERLAPPED};
use windows_sys::Win32::System::Threading::{CreateEventW, WaitForSingleObject};

pub struct Stream {
    pipe: File,
    pub(super) patience: Duration,
}

impl Stream {
    /// `pipe` must have been opened with `FILE_FLAG_OVERLAPPED`.
    pub(super) fn new(pipe: File) -> Self {
        Self {
            pipe,
            patience: Duration::MAX,
        }
    }

    /// Returns only once the transfer has ended, so its buffer need not outlive this call.
    fn transfer(&self, begin: impl FnOnce(HANDLE, *mut OVERLAPPED) -> i32) -> io::Result<usize> {
        // SAFETY: null asks for default attributes and no name.
        let event = unsafe { CreateEventW(null(), 1, 0, null()) };
        if event.is_null() {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the call above opened this handle for us alone.
        let _closed_after_use = unsafe { OwnedHandle::from_raw_handle(event) };
        let pipe = self.pipe.as_raw_handle();
        let mut progress = OVERLAPPED {
            hEvent: event,
            ..OVERLAPPED::default()
        };
        let progress = &raw mut progress;

        if begin(pipe, progress) == 0 {
            let error = io::Error::last_os_error();
            if error.raw_os_error() != Some(ERROR_IO_PENDING.cast_signed()) {
                return Err(error);
            }
            let limit = self.patience.as_millis().try_into().unwrap_or(u32::MAX);
            // SAFETY: both handles are open, and `progress` belongs to the pending transfer.
            unsafe {
                if WaitForSingleObject(event, limit) != WAIT_OBJECT_0 {
                    CancelIoEx(pipe, progress);
                }
            }
        }
        let mut count = 0;
        // SAFETY: as above. This waits until the transfer, cancelled or not, is over.
        if unsafe { GetOverlappedResult(pipe, progress, &mut count, 1) } != 0 {
            return Ok(count as usize);
        }
        let error = io::Error::last_os_error();
        if error.raw_os_error() == Some(ERROR_OPERATION_ABORTED.cast_signed()) {
            return Err(ErrorKind::TimedOut.into());
        }
        Err(error)
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().try_into().unwrap_or(u32::MAX);
        // SAFETY: `buffer` holds `length` bytes, and `transfer` waits for the read to end.
        self.transfer(|pipe, progress| unsafe {
            ReadFile(pipe, buffer.as_mut_ptr(), length, null_mut(), progress)
        })
    }
}

impl Write for Stream {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let length = buffer.len().try_into().unwrap_or(u32::MAX);
        // SAFETY: `buffer` holds `length` bytes, and `transfer` waits for the write to end.
        self.transfer(|pipe, progress| unsafe {
            WriteFile(pipe, buffer.as_ptr(), length, null_mut(), progress)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
