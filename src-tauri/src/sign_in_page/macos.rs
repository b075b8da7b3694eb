//! WKWebView, which follows the system's proxy and roots and nothing else.

use std::io;
use std::process::{Child, Command};
use std::sync::Arc;
use std::time::Duration;

use objc2::runtime::{AnyObject, Imp, Sel};
use objc2::{ffi, msg_send, sel};
use roomkey_protocol::internal::{Failure, PageRequest, Proxy};
use tauri::{Manager, WebviewWindow};

pub use std::env::current_exe as this_program;

use super::messages::{Setup, cannot_follow};
use super::title::Title;
use super::window::Builder;

const LOOK_EVERY: Duration = Duration::from_millis(250);
/// WKWebView has no key of its own for this.
const RELOAD_ON_F5: &str =
    "addEventListener('keydown', (event) => event.key === 'F5' && location.reload(), true);";

pub fn check(request: &PageRequest) -> Result<(), Failure> {
    match (&request.certificate, &request.route.connection.proxy) {
        (Some(_), _) => Err(cannot_follow("CA file or pinned certificate")),
        (None, proxy) if proxy.follows_system() => Ok(()),
        // The system's proxy is not used for 127.0.0.1 anyway.
        (None, Proxy::None) if request.route.url.starts_with("http://127.0.0.1:") => Ok(()),
        (None, _) => Err(cannot_follow("proxy setting")),
    }
}

pub fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

/// The engine's processes end with the one that started them.
pub fn kill(child: &mut Child) {
    let _ = child.kill();
}

/// Pop-ups inherit the script.
pub fn configure<'a>(builder: Builder<'a>, _: &Setup) -> tauri::Result<Builder<'a>> {
    Ok(builder.initialization_script(RELOAD_ON_F5))
}

#[expect(unsafe_code)]
pub fn prepare(
    window: &WebviewWindow,
    _: &PageRequest,
    title: Arc<Title>,
    _: fn(Failure),
) -> tauri::Result<()> {
    follow_loading(window.clone(), title);
    window.with_webview(|webview| {
        // SAFETY: This is the main thread, the pointer is to a live WKWebView, and each message
        // has the types that WebKit declares for it.
        unsafe {
            let view: &AnyObject = &*webview.inner().cast();
            let configuration: *mut AnyObject = msg_send![view, configuration];
            let preferences: *mut AnyObject = msg_send![configuration, preferences];
            let () = msg_send![preferences, setJavaScriptCanOpenWindowsAutomatically: true];
            close_with_page(view);
        }
    })
}

/// The library does not say when a load begins, so the view is asked while its window is open.
#[expect(unsafe_code)]
fn follow_loading(window: WebviewWindow, title: Arc<Title>) {
    std::thread::spawn(move || {
        while window.get_webview_window(window.label()).is_some() {
            let (titled, title) = (window.clone(), title.clone());
            let _ = window.with_webview(move |webview| {
                let view: *mut AnyObject = webview.inner().cast();
                // SAFETY: This is the main thread, and the pointer is to a live WKWebView.
                title.show_loading(&titled, unsafe { msg_send![view, isLoading] });
            });
            std::thread::sleep(LOOK_EVERY);
        }
    });
}

/// Makes `window.close()` close the window, by giving the library's delegate the method it lacks.
///
/// # Safety
///
/// `view` is a WKWebView, and this is the main thread.
#[expect(unsafe_code)]
unsafe fn close_with_page(view: &AnyObject) {
    type DidClose = extern "C-unwind" fn(*mut AnyObject, Sel, *mut AnyObject);
    extern "C-unwind" fn did_close(_: *mut AnyObject, _: Sel, view: *mut AnyObject) {
        // SAFETY: WebKit calls this on the main thread, with a live WKWebView.
        unsafe {
            let window: Option<&AnyObject> = msg_send![view, window];
            if let Some(window) = window {
                let () = msg_send![window, performClose: view];
            }
        }
    }
    // SAFETY: "v@:@" describes `DidClose`, and a class that has the method already is left as it is.
    unsafe {
        let delegate: Option<&AnyObject> = msg_send![view, UIDelegate];
        let Some(delegate) = delegate else { return };
        let class = std::ptr::from_ref(delegate.class()).cast_mut();
        let method = std::mem::transmute::<DidClose, Imp>(did_close);
        ffi::class_addMethod(class, sel!(webViewDidClose:), method, c"v@:@".as_ptr());
        // WebKit notes a delegate's methods when it is set.
        let () = msg_send![view, setUIDelegate: delegate];
    }
}
