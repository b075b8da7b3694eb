//! Kerberos through the system's GSSAPI, which is loaded on first use so that Roomkey starts
//! without it.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

use libloading::Library;

use super::Package;
use crate::link::proxy::Login;

pub(super) const NO_TOKEN: &str = "no Kerberos ticket could be had";

const FILES: &[&str] = if cfg!(target_os = "macos") {
    &["/System/Library/Frameworks/GSS.framework/GSS"]
} else {
    &["libgssapi_krb5.so.2", "libgssapi.so.3"]
};
/// 1.2.840.113554.1.2.1.4
const HOST_BASED_SERVICE: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x01\x04";
/// 1.3.6.1.5.5.2
const SPNEGO: &[u8] = b"\x2b\x06\x01\x05\x05\x02";

static GSSAPI: LazyLock<Option<Gssapi>> = LazyLock::new(Gssapi::load);

type Handle = *mut c_void;

#[repr(C)]
struct Buffer {
    length: usize,
    value: *const u8,
}

#[repr(C)]
#[cfg_attr(all(target_os = "macos", target_arch = "x86_64"), repr(packed(2)))]
struct Oid {
    length: u32,
    elements: *const u8,
}

type InitContext = unsafe extern "C" fn(
    minor: *mut u32,
    credentials: Handle,
    context: *mut Handle,
    target: Handle,
    mechanism: *const Oid,
    flags: u32,
    lifetime: u32,
    bindings: *const c_void,
    input: *const Buffer,
    chosen_mechanism: *mut *const Oid,
    output: *mut Buffer,
    granted_flags: *mut u32,
    granted_lifetime: *mut u32,
) -> u32;

struct Gssapi {
    import_name: unsafe extern "C" fn(*mut u32, *const Buffer, *const Oid, *mut Handle) -> u32,
    init_context: InitContext,
    release_buffer: unsafe extern "C" fn(*mut u32, *mut Buffer) -> u32,
    release_name: unsafe extern "C" fn(*mut u32, *mut Handle) -> u32,
    delete_context: unsafe extern "C" fn(*mut u32, *mut Handle, *mut Buffer) -> u32,
    _library: Library,
}

impl Gssapi {
    fn load() -> Option<Self> {
        // SAFETY: it is the system's own library, the signatures are those of RFC 2744, and the
        // library is never unloaded.
        unsafe {
            let library = FILES.iter().find_map(|file| Library::new(*file).ok())?;
            Some(Self {
                import_name: *library.get("gss_import_name").ok()?,
                init_context: *library.get("gss_init_sec_context").ok()?,
                release_buffer: *library.get("gss_release_buffer").ok()?,
                release_name: *library.get("gss_release_name").ok()?,
                delete_context: *library.get("gss_delete_sec_context").ok()?,
                _library: library,
            })
        }
    }
}

pub(super) struct Context {
    gssapi: &'static Gssapi,
    target: Handle,
    context: Handle,
}

// SAFETY: GSSAPI's handles may move between threads, as long as one uses them at a time.
unsafe impl Send for Context {}

impl Context {
    /// Always with the user's ticket: GSSAPI takes no password.
    pub fn new(_: Package, _: bool, host: &str, _: Option<&Login>) -> Result<Self, String> {
        let gssapi = GSSAPI.as_ref().ok_or("no Kerberos library is installed")?;
        let (name, mut target) = (format!("HTTP@{host}"), null_mut());
        let (name, kind) = (buffer(name.as_bytes()), oid(HOST_BASED_SERVICE));
        // SAFETY: the name outlives the call, which copies it.
        if is_error(unsafe { (gssapi.import_name)(&mut 0, &name, &kind, &mut target) }) {
            return Err("its name is not one that Kerberos takes".into());
        }
        Ok(Self {
            gssapi,
            target,
            context: null_mut(),
        })
    }

    pub fn step(&mut self, challenge: Option<&[u8]>) -> Option<Vec<u8>> {
        let input = buffer(challenge.unwrap_or_default());
        let mut output = Buffer {
            length: 0,
            value: null(),
        };
        // SAFETY: the handles are live, and the output is copied before it is released. With no
        // flags, the ticket is never delegated.
        unsafe {
            let status = (self.gssapi.init_context)(
                &mut 0,
                null_mut(),
                &mut self.context,
                self.target,
                &oid(SPNEGO),
                0,
                0,
                null(),
                if challenge.is_some() { &input } else { null() },
                null_mut(),
                &mut output,
                null_mut(),
                null_mut(),
            );
            let token = (!is_error(status) && !output.value.is_null())
                .then(|| std::slice::from_raw_parts(output.value, output.length).to_vec());
            (self.gssapi.release_buffer)(&mut 0, &mut output);
            token
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the handles are ours, and are not used again.
        unsafe {
            if !self.context.is_null() {
                (self.gssapi.delete_context)(&mut 0, &mut self.context, null_mut());
            }
            (self.gssapi.release_name)(&mut 0, &mut self.target);
        }
    }
}

fn is_error(status: u32) -> bool {
    status >> 16 != 0
}

fn buffer(bytes: &[u8]) -> Buffer {
    Buffer {
        length: bytes.len(),
        value: bytes.as_ptr(),
    }
}

fn oid(encoded: &'static [u8]) -> Oid {
    Oid {
        length: encoded.len() as u32,
        elements: encoded.as_ptr(),
    }
}
