//! Who we are, who owns a pipe, and the descriptor that closes ours to everyone else.

use std::ffi::c_void;
use std::fs::File;
use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{ERROR_SUCCESS, LocalFree};
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW, GetSecurityInfo,
    SDDL_REVISION_1, SE_KERNEL_OBJECT,
};
use windows_sys::Win32::Security::{
    GetTokenInformation, OWNER_SECURITY_INFORMATION, PSID, SECURITY_ATTRIBUTES, TOKEN_QUERY,
    TOKEN_USER, TokenUser,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

/// The SID of the user this process runs as, such as `S-1-5-21-…`.
pub fn this_user() -> io::Result<String> {
    let mut token = null_mut();
    // SAFETY: the pointer is to a live local.
    succeeded(unsafe { OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token) })?;
    // SAFETY: the call above opened this handle for us alone.
    let token = unsafe { OwnedHandle::from_raw_handle(token) };

    // Room for a TOKEN_USER and the largest SID (68 bytes), aligned for its pointer.
    let mut buffer = [0_u64; 32];
    let (start, size) = (buffer.as_mut_ptr(), size_of_val(&buffer) as u32);
    // SAFETY: `start` points to `size` writable bytes. On success they begin with a TOKEN_USER,
    // whose SID lies in the same buffer.
    unsafe {
        let token = token.as_raw_handle();
        succeeded(GetTokenInformation(
            token,
            TokenUser,
            start.cast(),
            size,
            &mut 0,
        ))?;
        sid_text((*start.cast::<TOKEN_USER>()).User.Sid)
    }
}

pub fn owner_of(pipe: &File) -> io::Result<String> {
    let mut owner = null_mut();
    let mut descriptor = Allocation(null_mut());
    // SAFETY: the handle is open, and the pointers that are not null are to live locals.
    let status = unsafe {
        GetSecurityInfo(
            pipe.as_raw_handle(),
            SE_KERNEL_OBJECT,
            OWNER_SECURITY_INFORMATION,
            &mut owner,
            null_mut(),
            null_mut(),
            null_mut(),
            &mut descriptor.0,
        )
    };
    if status != ERROR_SUCCESS {
        return Err(io::Error::from_raw_os_error(status.cast_signed()));
    }
    if owner.is_null() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // SAFETY: `owner` points into `descriptor`, which is still alive.
    unsafe { sid_text(owner) }
}

/// A security descriptor that gives this user everything and everyone else nothing.
pub struct OwnerOnly(Allocation);

impl OwnerOnly {
    pub fn new() -> io::Result<Self> {
        let user = this_user()?;
        // The owner is named, or an elevated keeper's pipe would belong to Administrators.
        let text = format!("O:{user}D:P(A;;GA;;;{user})\0");
        let text: Vec<u16> = text.encode_utf16().collect();
        let mut descriptor = Allocation(null_mut());
        // SAFETY: `text` ends in a zero, and the result goes to a live local.
        succeeded(unsafe {
            ConvertStringSecurityDescriptorToSecurityDescriptorW(
                text.as_ptr(),
                SDDL_REVISION_1,
                &mut descriptor.0,
                null_mut(),
            )
        })?;
        Ok(Self(descriptor))
    }

    /// Valid for as long as `self` is.
    pub fn attributes(&self) -> SECURITY_ATTRIBUTES {
        SECURITY_ATTRIBUTES {
            nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
            lpSecurityDescriptor: self.0.0,
            bInheritHandle: 0,
        }
    }
}

/// # Safety
/// `sid` must point to a valid SID.
unsafe fn sid_text(sid: PSID) -> io::Result<String> {
    let mut text = null_mut();
    // SAFETY: the caller vouches for `sid`. On success `text` is ours and ends in a zero.
    unsafe {
        succeeded(ConvertSidToStringSidW(sid, &mut text))?;
        let _freed_after_use = Allocation(text.cast());
        let length = (0..).take_while(|&index| *text.add(index) != 0).count();
        Ok(String::from_utf16_lossy(std::slice::from_raw_parts(
            text, length,
        )))
    }
}

fn succeeded(result: i32) -> io::Result<()> {
    match result {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Memory that Windows allocated for us, or null.
struct Allocation(*mut c_void);

impl Drop for Allocation {
    fn drop(&mut self) {
        // SAFETY: the pointer is null or came from LocalAlloc, and is freed only here.
        unsafe { LocalFree(self.0) };
    }
}
