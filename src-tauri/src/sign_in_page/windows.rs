//! WebView2, which follows a profile's proxy and the Windows account, and trusts Windows' roots.

use std::cell::RefCell;
use std::io;
use std::process::{Child, Command};
use std::rc::Rc;
use std::sync::{Arc, mpsc};

use roomkey_protocol::internal::{Failure, PageRequest, Proxy};
use tauri::{Url, WebviewWindow};
use webview2_com::Microsoft::Web::WebView2::Win32::{
    COREWEBVIEW2_SERVER_CERTIFICATE_ERROR_ACTION_CANCEL, CreateCoreWebView2EnvironmentWithOptions,
    ICoreWebView2, ICoreWebView2_14, ICoreWebView2Environment, ICoreWebView2EnvironmentOptions,
};
use webview2_com::{
    CoreWebView2EnvironmentOptions, CreateCoreWebView2EnvironmentCompletedHandler,
    NavigationCompletedEventHandler, NavigationStartingEventHandler,
    ServerCertificateErrorDetectedEventHandler, WindowCloseRequestedEventHandler, take_pwstr,
};
use windows::Win32::System::Com::{COINIT_APARTMENTTHREADED, CoInitializeEx};
use windows::core::{HSTRING, Interface, PCWSTR, PWSTR};

pub use std::env::current_exe as this_program;

use super::messages::{Setup, cannot_follow, cannot_open, untrusted};
use super::title::Title;
use super::window::Builder;

/// The load that a window is waiting for: its number, and its address after the redirects so far.
type Pending = Rc<RefCell<Option<(u64, String)>>>;

pub fn check(request: &PageRequest) -> Result<(), Failure> {
    match request.certificate {
        Some(_) => Err(cannot_follow("CA file or pinned certificate")),
        None => Ok(()),
    }
}

pub fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

/// The engine's processes end with the one that started them.
pub fn kill(child: &mut Child) {
    let _ = child.kill();
}

/// Gives the main window an environment of ours, since the library's has no way to ask for the
/// Windows account. Pop-ups share it.
pub fn configure<'a>(builder: Builder<'a>, setup: &Setup) -> tauri::Result<Builder<'a>> {
    let environment = environment(setup).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(builder.with_environment(environment))
}

#[expect(unsafe_code)]
fn environment(setup: &Setup) -> webview2_com::Result<ICoreWebView2Environment> {
    let (sender, made) = mpsc::channel();
    let done = CreateCoreWebView2EnvironmentCompletedHandler::create(Box::new(
        move |outcome, environment| {
            let environment = environment.ok_or_else(windows::core::Error::empty);
            let _ = sender.send(outcome.and(environment));
            Ok(())
        },
    ));
    let options = CoreWebView2EnvironmentOptions::default();
    // SAFETY: Nothing else has the options yet, and this is the thread that runs the windows.
    unsafe {
        let _ = CoInitializeEx(None, COINIT_APARTMENTTHREADED);
        options.set_additional_browser_arguments(arguments(&setup.request));
        options.set_allow_single_sign_on_using_os_primary_account(setup.request.windows_account);
        CreateCoreWebView2EnvironmentWithOptions(
            PCWSTR::null(),
            &HSTRING::from(setup.folder.as_path()),
            &ICoreWebView2EnvironmentOptions::from(options),
            &done,
        )?;
    }
    Ok(webview2_com::wait_with_pump(made)??)
}

/// Unlike the library's defaults, these leave SmartScreen on.
fn arguments(request: &PageRequest) -> String {
    let mut arguments = String::from("--disable-features=msWebOOUI,msPdfOOUI");
    match &request.route.connection.proxy {
        Proxy::System | Proxy::Approved { .. } => {}
        Proxy::None => arguments += " --no-proxy-server",
        Proxy::Manual { url, .. } => {
            arguments += &format!(" --proxy-server={}", url.replace(char::is_whitespace, ""));
        }
    }
    arguments
}

/// WebView2 itself reloads on F5, and blocks no pop-up.
#[expect(unsafe_code)]
pub fn prepare(
    window: &WebviewWindow,
    _: &PageRequest,
    title: Arc<Title>,
    fail: fn(Failure),
) -> tauri::Result<()> {
    let handle = window.clone();
    window.with_webview(move |webview| {
        // SAFETY: The controller is live, and this is its thread.
        let view = unsafe { webview.controller().CoreWebView2() };
        let prepared = view.and_then(|view| {
            let pending = follow_loading(&view, &handle, title)?;
            follow_trust(&view, pending, fail)?;
            close_with_page(&view, handle)
        });
        if let Err(error) = prepared {
            fail(cannot_open(format!(
                "WebView2 may need an update ({})",
                error.code()
            )));
        }
    })
}

#[expect(unsafe_code)]
fn follow_loading(
    view: &ICoreWebView2,
    window: &WebviewWindow,
    title: Arc<Title>,
) -> windows::core::Result<Pending> {
    let pending = Pending::default();
    let shared = || (pending.clone(), window.clone(), title.clone());
    let (load, window, title) = shared();
    let starting = NavigationStartingEventHandler::create(Box::new(move |_, event| {
        let Some(event) = event else { return Ok(()) };
        let (mut number, mut address) = (0, PWSTR::null());
        // SAFETY: The event is live during its handler, and writes only to the two variables.
        unsafe {
            event.NavigationId(&mut number)?;
            event.Uri(&mut address)?;
        }
        load.replace(Some((number, take_pwstr(address))));
        title.show_loading(&window, true);
        Ok(())
    }));
    let (load, window, title) = shared();
    let completed = NavigationCompletedEventHandler::create(Box::new(move |_, event| {
        let Some(event) = event else { return Ok(()) };
        let mut number = 0;
        // SAFETY: The event is live during its handler, and writes only to the variable.
        unsafe { event.NavigationId(&mut number)? };
        // A load that was replaced can complete after its successor has started.
        let ended = load.borrow_mut().take_if(|(newest, _)| *newest == number);
        if ended.is_some() {
            title.show_loading(&window, false);
        }
        Ok(())
    }));
    // SAFETY: This is the view's thread, and the view keeps its handlers alive.
    unsafe {
        view.add_NavigationStarting(&starting, &mut 0)?;
        view.add_NavigationCompleted(&completed, &mut 0)?;
    }
    Ok(pending)
}

/// Left alone, WebView2 lets the user click past a bad certificate. Every such request is refused,
/// but only a page's ends the sign-in: providers try helpers on this computer that may have one.
#[expect(unsafe_code)]
fn follow_trust(
    view: &ICoreWebView2,
    pending: Pending,
    fail: fn(Failure),
) -> windows::core::Result<()> {
    let refuse = ServerCertificateErrorDetectedEventHandler::create(Box::new(move |_, event| {
        let Some(event) = event else { return Ok(()) };
        let mut address = PWSTR::null();
        // SAFETY: The event is live during its handler, and writes only to the variable.
        unsafe {
            event.SetAction(COREWEBVIEW2_SERVER_CERTIFICATE_ERROR_ACTION_CANCEL)?;
            event.RequestUri(&mut address)?;
        }
        let address = take_pwstr(address);
        let origin = |address: &str| Url::parse(address).map(|url| url.origin());
        if matches!(&*pending.borrow(), Some((_, page)) if origin(page) == origin(&address)) {
            fail(untrusted(&address));
        }
        Ok(())
    }));
    let view: ICoreWebView2_14 = view.cast()?;
    // SAFETY: This is the view's thread, and the view keeps its handler alive.
    unsafe { view.add_ServerCertificateErrorDetected(&refuse, &mut 0) }
}

/// On `window.close()` the library removes the view, and would leave its window empty.
#[expect(unsafe_code)]
fn close_with_page(view: &ICoreWebView2, window: WebviewWindow) -> windows::core::Result<()> {
    let close = WindowCloseRequestedEventHandler::create(Box::new(move |_, _| {
        let _ = window.close();
        Ok(())
    }));
    // SAFETY: This is the view's thread, and the view keeps its handler alive.
    unsafe { view.add_WindowCloseRequested(&close, &mut 0) }
}
