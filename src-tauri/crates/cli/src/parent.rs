//! Who is running this command, for the log.

use roomkey_protocol::internal::Caller;

/// Set for a program under `exec --read-only`, so that a `roomkey` which it runs only reads too.
pub const READ_ONLY_VARIABLE: &str = "ROOMKEY_READ_ONLY";

/// Names the shell for which `roomkey relay` runs this command.
pub const RELAYED_FOR: &str = "ROOMKEY_RELAYED_FOR";

pub fn name_of_runner() -> Option<String> {
    std::env::var(RELAYED_FOR).ok().or_else(name_of_parent)
}

pub fn caller(command: &str) -> Caller {
    Caller {
        who: match name_of_runner() {
            Some(parent) => format!("roomkey {command} ({parent})"),
            None => format!("roomkey {command}"),
        },
        read_only: is_read_only(),
    }
}

pub fn is_read_only() -> bool {
    std::env::var_os(READ_ONLY_VARIABLE).is_some_and(|it| !it.is_empty())
}

#[cfg(unix)]
fn name_of_parent() -> Option<String> {
    name_of(std::os::unix::process::parent_id())
}

/// None once the process has ended, even if its parent has yet to hear of that.
#[cfg(target_os = "linux")]
pub fn name_of(process: u32) -> Option<String> {
    let stat = std::fs::read(format!("/proc/{process}/stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    let (name, rest) = stat.split_once('(')?.1.rsplit_once(") ")?;
    (!rest.starts_with('Z')).then(|| name.to_owned())
}

#[cfg(target_os = "macos")]
#[allow(unsafe_code)]
pub fn name_of(process: u32) -> Option<String> {
    let mut name = [0_u8; 256];
    // SAFETY: the buffer is a live local of the length that is given.
    let length =
        unsafe { libc::proc_name(process.try_into().ok()?, name.as_mut_ptr().cast(), 256) };
    let name = name
        .get(..length.try_into().ok()?)
        .filter(|it| !it.is_empty())?;
    Some(String::from_utf8_lossy(name).into())
}

/// A list of all processes would take longer than the rest of `roomkey token`.
#[cfg(windows)]
#[allow(unsafe_code)]
fn name_of_parent() -> Option<String> {
    use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};

    use windows_sys::Wdk::System::Threading::{NtQueryInformationProcess, ProcessBasicInformation};
    use windows_sys::Win32::System::Threading::{
        GetCurrentProcess, OpenProcess, PROCESS_BASIC_INFORMATION,
        PROCESS_QUERY_LIMITED_INFORMATION, QueryFullProcessImageNameW,
    };

    let (mut own, mut path) = (PROCESS_BASIC_INFORMATION::default(), [0_u16; 1024]);
    let mut length = path.len() as u32;
    // SAFETY: each pointer is to a live local of the size that is given, and the handle is new.
    let is_named = unsafe {
        let (place, size) = ((&raw mut own).cast(), size_of_val(&own) as u32);
        NtQueryInformationProcess(
            GetCurrentProcess(),
            ProcessBasicInformation,
            place,
            size,
            &mut 0,
        );
        let id = own.InheritedFromUniqueProcessId.try_into().ok()?;
        let parent = OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, 0, id);
        let parent = OwnedHandle::try_from(HandleOrNull::from_raw_handle(parent)).ok()?;
        QueryFullProcessImageNameW(parent.as_raw_handle(), 0, path.as_mut_ptr(), &mut length) != 0
    };
    let path = String::from_utf16_lossy(&path[..length as usize]);
    let name = std::path::Path::new(&path)
        .file_stem()
        .filter(|_| is_named)?;
    Some(name.to_string_lossy().into())
}
