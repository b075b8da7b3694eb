//! CFNetwork, which reads the system's settings and runs their script.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use core_foundation::array::{CFArray, CFArrayRef};
use core_foundation::base::{CFType, TCFType};
use core_foundation::dictionary::{CFDictionary, CFDictionaryRef};
use core_foundation::error::CFErrorRef;
use core_foundation::number::CFNumber;
use core_foundation::runloop::{
    CFRunLoop, CFRunLoopSource, CFRunLoopSourceInvalidate, CFRunLoopSourceRef,
};
use core_foundation::string::{CFString, CFStringRef};
use core_foundation::url::{CFURL, CFURLCreateWithString, CFURLRef};
use url::Url;

use super::found::{Found, Script};

const GIVE_UP: Duration = Duration::from_secs(25);
/// `kCFErrorPACFileError`.
const SCRIPT_ERROR: isize = 308;

type Entry = CFDictionary<CFString, CFType>;
type Outcome = Result<CFArray<Entry>, &'static str>;

/// `CFStreamClientContext`.
#[repr(C)]
struct Client {
    version: isize,
    info: *mut c_void,
    callbacks: [*const c_void; 3],
}

#[link(name = "CFNetwork", kind = "framework")]
unsafe extern "C" {
    static kCFProxyTypeKey: CFStringRef;
    static kCFProxyHostNameKey: CFStringRef;
    static kCFProxyPortNumberKey: CFStringRef;
    static kCFProxyAutoConfigurationURLKey: CFStringRef;
    static kCFProxyTypeNone: CFStringRef;
    static kCFProxyTypeHTTP: CFStringRef;
    static kCFProxyTypeHTTPS: CFStringRef;
    static kCFProxyTypeSOCKS: CFStringRef;
    fn CFNetworkCopySystemProxySettings() -> CFDictionaryRef;
    fn CFNetworkCopyProxiesForURL(url: CFURLRef, settings: CFDictionaryRef) -> CFArrayRef;
    fn CFNetworkExecuteProxyAutoConfigurationURL(
        script: CFURLRef,
        target: CFURLRef,
        callback: extern "C" fn(*mut c_void, CFArrayRef, CFErrorRef),
        client: *mut Client,
    ) -> CFRunLoopSourceRef;
}

/// A change of the settings is seen when the kept answer runs out, or a connection fails.
pub(super) fn stamp() -> String {
    String::new()
}

pub(super) fn look_up(server: &Url, meanwhile: &dyn Fn(Found)) -> Found {
    let Some((target, list)) = system_list(server) else {
        return Found::default();
    };
    let manual = |script| Found {
        entries: entries(&list),
        detected: false,
        script,
    };
    // SAFETY: the key is a constant of the framework.
    let key = unsafe { text(kCFProxyAutoConfigurationURLKey) };
    let Some(url) = list
        .iter()
        .find_map(|it| it.find(&key)?.downcast::<CFURL>())
    else {
        return manual(None);
    };
    let address = url.get_string().to_string();
    let script = |trouble| Some(Script::new(Some(&address), trouble));
    meanwhile(manual(script(Some(Script::LATE))));
    match run_script(&url, &target) {
        Ok(given) => Found {
            entries: entries(&given),
            detected: address.contains("wpad"),
            script: script(None),
        },
        Err(trouble) => manual(script(Some(trouble))),
    }
}

fn system_list(server: &Url) -> Option<(CFURL, CFArray<Entry>)> {
    let address = CFString::new(server.as_str());
    // SAFETY: each call returns null, or an object that is ours to release.
    unsafe {
        let target = owned(CFURLCreateWithString(
            null(),
            address.as_concrete_TypeRef(),
            null(),
        ))?;
        let target = CFURL::wrap_under_create_rule(target);
        let settings = Entry::wrap_under_create_rule(owned(CFNetworkCopySystemProxySettings())?);
        let list = CFNetworkCopyProxiesForURL(
            target.as_concrete_TypeRef(),
            settings.as_concrete_TypeRef(),
        );
        Some((target, CFArray::wrap_under_create_rule(owned(list)?)))
    }
}

fn owned<T>(object: *const T) -> Option<*const T> {
    (!object.is_null()).then_some(object)
}

fn entries(list: &CFArray<Entry>) -> Vec<Option<String>> {
    // SAFETY: all are constants of the framework.
    let [kind, host, port, direct, http, https, socks] = unsafe {
        [
            kCFProxyTypeKey,
            kCFProxyHostNameKey,
            kCFProxyPortNumberKey,
            kCFProxyTypeNone,
            kCFProxyTypeHTTP,
            kCFProxyTypeHTTPS,
            kCFProxyTypeSOCKS,
        ]
        .map(|constant| text(constant))
    };
    let read = |entry: &Entry| {
        let scheme = match entry.find(&kind)?.downcast::<CFString>()? {
            kind if kind == direct => return Some(None),
            // "HTTPS" is the server's scheme, not the proxy's.
            kind if kind == http || kind == https => "http",
            kind if kind == socks => "socks5",
            _ => return None,
        };
        let host = entry.find(&host)?.downcast::<CFString>()?;
        let port = entry.find(&port)?.downcast::<CFNumber>()?.to_i32()?;
        Some(Some(format!("{scheme}://{host}:{port}")))
    };
    list.iter().filter_map(|entry| read(&entry)).collect()
}

/// # Safety
///
/// `constant` is a live string.
unsafe fn text(constant: CFStringRef) -> CFString {
    // SAFETY: the caller's promise.
    unsafe { CFString::wrap_under_get_rule(constant) }
}

fn run_script(script: &CFURL, target: &CFURL) -> Outcome {
    // Each server's look-up has a thread, and CFNetwork is not safe with two scripts at once.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let outcome: Cell<Outcome> = Cell::new(Err(Script::LATE));
    let mut client = Client {
        version: 0,
        info: (&raw const outcome).cast_mut().cast(),
        callbacks: [null(); 3],
    };
    let mode = CFString::new("dev.roomkey.proxy-script");
    // SAFETY: the callback runs only inside this thread's run loop, and the source is made invalid
    // before `outcome` goes.
    unsafe {
        let (script, target) = (script.as_concrete_TypeRef(), target.as_concrete_TypeRef());
        let source =
            CFNetworkExecuteProxyAutoConfigurationURL(script, target, answered, &mut client);
        if source.is_null() {
            return Err(Script::OUT_OF_REACH);
        }
        let source = CFRunLoopSource::wrap_under_create_rule(source);
        CFRunLoop::get_current().add_source(&source, mode.as_concrete_TypeRef());
        CFRunLoop::run_in_mode(mode.as_concrete_TypeRef(), GIVE_UP, false);
        CFRunLoopSourceInvalidate(source.as_concrete_TypeRef());
    }
    outcome.into_inner()
}

extern "C" fn answered(info: *mut c_void, list: CFArrayRef, error: CFErrorRef) {
    // SAFETY: `info` is the cell in `run_script`, and the other two are null or live.
    unsafe {
        let outcome = if !list.is_null() {
            Ok(CFArray::wrap_under_get_rule(list))
        } else if !error.is_null() && core_foundation::error::CFErrorGetCode(error) == SCRIPT_ERROR
        {
            Err(Script::BROKEN)
        } else {
            Err(Script::OUT_OF_REACH)
        };
        (*info.cast::<Cell<Outcome>>()).set(outcome);
    }
    CFRunLoop::get_current().stop();
}
