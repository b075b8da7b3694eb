//! WinHTTP, which reads the settings that browsers follow, detects scripts and runs them.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::null;
use std::sync::{Arc, Mutex, PoisonError};

use roomkey_policy::internal::browser_policies;
use url::Url;
use windows_registry::{CURRENT_USER, LOCAL_MACHINE};
use windows_sys::Win32::Foundation::{GetLastError, GlobalFree};
use windows_sys::Win32::Networking::WinHttp::*;

use super::found::{Found, Script};
use super::internet_settings::InternetSettings;
use crate::link::wide;

/// The shared WinHTTP session, which caches the proxy scripts that it has fetched.
static SESSION: Mutex<Option<Arc<Session>>> = Mutex::new(None);

/// The current settings as text, so that a kept answer is dropped when they change. A VPN client
/// changes them when it connects.
pub(super) fn stamp() -> String {
    format!("{:?}", settings())
}

/// The script that is set, else a detected one, else the manual proxy. Browsers detect first, which
/// lets any network overrule the administrator.
pub(super) fn look_up(server: &Url, meanwhile: &dyn Fn(Found)) -> Found {
    let settings = settings();
    let manual = |script| Found {
        entries: Vec::from_iter(settings.proxy_for(server).map(|it| Some(it.to_owned()))),
        detected: false,
        script,
    };
    let answered = |address: Option<&str>, given: InternetSettings| Found {
        // WinHTTP cuts a script's list off at DIRECT, so a direct connection is added in case the
        // list had one.
        entries: given
            .proxies_for(server)
            .map(|it| Some(it.to_owned()))
            .chain([None])
            .collect(),
        detected: address.is_none(),
        script: Some(Script::new(address, None)),
    };
    let address = settings.script.as_deref();
    let mut fallback = manual(None);
    if address.is_some() {
        meanwhile(manual(Some(Script::new(address, Some(Script::LATE)))));
        fallback = match run_script(server, address) {
            Ok(given) => answered(address, given),
            Err(error) => manual(Some(Script::new(address, Some(trouble(error))))),
        };
    }
    let has_answer = fallback
        .script
        .as_ref()
        .is_some_and(|it| it.trouble.is_none());
    if !settings.detects || has_answer {
        return fallback;
    }
    meanwhile(fallback.clone());
    match run_script(server, None) {
        Ok(given) => answered(None, given),
        Err(ERROR_WINHTTP_BAD_AUTO_PROXY_SCRIPT) if address.is_none() => {
            manual(Some(Script::new(None, Some(Script::BROKEN))))
        }
        Err(_) => fallback,
    }
}

fn trouble(error: u32) -> &'static str {
    match error {
        ERROR_WINHTTP_BAD_AUTO_PROXY_SCRIPT | ERROR_WINHTTP_SCRIPT_EXECUTION_ERROR => {
            Script::BROKEN
        }
        ERROR_WINHTTP_TIMEOUT => Script::LATE,
        _ => Script::OUT_OF_REACH,
    }
}

fn settings() -> InternetSettings {
    let mut config = WINHTTP_CURRENT_USER_IE_PROXY_CONFIG::default();
    // SAFETY: the call fills `config`, whose strings are then ours or still null.
    let read = unsafe {
        WinHttpGetIEProxyConfigForCurrentUser(&mut config);
        InternetSettings {
            servers: take(config.lpszProxy),
            bypass: take(config.lpszProxyBypass),
            script: Some(take(config.lpszAutoConfigUrl)).filter(|it| !it.is_empty()),
            detects: config.fAutoDetect != 0,
        }
    };
    let names_one = |it: &InternetSettings| it.script.is_some() || !it.servers.is_empty();
    if names_one(&read) {
        return read;
    }
    let detects = read.detects;
    let written = in_registry().filter(names_one);
    let written = written.map(|it| InternetSettings { detects, ..it });
    let of_browser = || {
        browser_policies()
            .iter()
            .find_map(InternetSettings::of_browser)
    };
    written.or_else(of_browser).unwrap_or(read)
}

/// What a policy or a login script wrote, which WinHTTP sees only once a browser has run.
fn in_registry() -> Option<InternetSettings> {
    const KEY: &str = r"Microsoft\Windows\CurrentVersion\Internet Settings";
    let policy = LOCAL_MACHINE.open(format!(r"Software\Policies\{KEY}"));
    let hive = match policy.and_then(|key| key.get_u32("ProxySettingsPerUser")) {
        Ok(0) => LOCAL_MACHINE,
        _ => CURRENT_USER,
    };
    let key = hive.open(format!(r"Software\{KEY}")).ok()?;
    let text = |name: &str| key.get_string(name).ok().filter(|it| !it.is_empty());
    let is_on = key.get_u32("ProxyEnable").is_ok_and(|on| on != 0);
    Some(InternetSettings {
        servers: text("ProxyServer").filter(|_| is_on).unwrap_or_default(),
        bypass: text("ProxyOverride").unwrap_or_default(),
        script: text("AutoConfigURL"),
        detects: false,
    })
}

/// With no `address`, the script is detected. The error is WinHTTP's.
fn run_script(server: &Url, address: Option<&str>) -> Result<InternetSettings, u32> {
    let shared = || SESSION.lock().unwrap_or_else(PoisonError::into_inner);
    let session = shared().get_or_insert_with(Session::open).clone();
    let outcome = match session.run_script(server, address, false) {
        // Whoever serves a detected script is not given the user's sign-in.
        Err(ERROR_WINHTTP_LOGIN_FAILURE) if address.is_some() => {
            session.run_script(server, address, true)
        }
        outcome => outcome,
    };
    if outcome
        .as_ref()
        .is_err_and(|it| *it != ERROR_WINHTTP_AUTODETECTION_FAILED)
    {
        *shared() = None;
    }
    outcome
}

struct Session(*mut c_void);

// SAFETY: WinHTTP lets any number of threads use one session handle.
unsafe impl Send for Session {}
// SAFETY: as above.
unsafe impl Sync for Session {}

impl Session {
    /// A handle that could not be opened makes each call fail.
    fn open() -> Arc<Self> {
        // SAFETY: every string is optional, and a null handle is refused, not followed.
        unsafe {
            let handle = WinHttpOpen(null(), WINHTTP_ACCESS_TYPE_NO_PROXY, null(), null(), 0);
            WinHttpSetTimeouts(handle, 10_000, 10_000, 5_000, 5_000);
            Arc::new(Self(handle))
        }
    }

    fn run_script(
        &self,
        server: &Url,
        address: Option<&str>,
        signs_in: bool,
    ) -> Result<InternetSettings, u32> {
        let (server, address) = (wide(server.as_str()), address.map(wide));
        let mut options = WINHTTP_AUTOPROXY_OPTIONS {
            fAutoLogonIfChallenged: signs_in.into(),
            ..Default::default()
        };
        if let Some(address) = &address {
            options.dwFlags = WINHTTP_AUTOPROXY_CONFIG_URL;
            options.lpszAutoConfigUrl = address.as_ptr();
        } else {
            options.dwFlags = WINHTTP_AUTOPROXY_AUTO_DETECT;
            options.dwAutoDetectFlags =
                WINHTTP_AUTO_DETECT_TYPE_DHCP | WINHTTP_AUTO_DETECT_TYPE_DNS_A;
        }
        let mut given = WINHTTP_PROXY_INFO::default();
        // SAFETY: the strings outlive the call, and those in `given` are then ours.
        unsafe {
            if WinHttpGetProxyForUrl(self.0, server.as_ptr(), &mut options, &mut given) == 0 {
                return Err(GetLastError());
            }
            Ok(InternetSettings {
                servers: take(given.lpszProxy),
                bypass: take(given.lpszProxyBypass),
                ..InternetSettings::default()
            })
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and nothing uses it any more.
        unsafe { WinHttpCloseHandle(self.0) };
    }
}

/// # Safety
///
/// `text` is null, or a string that WinHTTP allocated for us and that is not used again.
unsafe fn take(text: *mut u16) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the string ends with a zero, and is copied before it is freed.
    unsafe {
        let length = (0..).take_while(|&at| *text.add(at) != 0).count();
        let copy = String::from_utf16_lossy(std::slice::from_raw_parts(text, length));
        GlobalFree(text.cast());
        copy
    }
}
