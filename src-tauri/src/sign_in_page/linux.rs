//! WebKitGTK, which can follow all of a profile's settings.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::Arc;

use gtk::gdk::keys::constants::F5;
use gtk::gio::TlsCertificate;
use gtk::gio::prelude::TlsCertificateExt;
use gtk::glib::Propagation;
use roomkey_protocol::internal::{Code, Failure, PageRequest, Proxy};
use tauri::{Url, WebviewWindow};
use webkit2gtk::{
    LoadEvent, NetworkProxyMode, NetworkProxySettings, SettingsExt, WebContextExt, WebView,
    WebViewExt, WebsiteDataManagerExt,
};

use super::messages::{Setup, cannot_open, untrusted};
use super::title::Title;
use super::window::Builder;

pub fn check(_: &PageRequest) -> Result<(), Failure> {
    Ok(())
}

/// A path to this program that still works after an upgrade has replaced its file.
pub fn this_program() -> io::Result<PathBuf> {
    Ok("/proc/self/exe".into())
}

pub fn spawn(command: &mut Command) -> io::Result<Child> {
    command.arg0("roomkey-tray").process_group(0).spawn()
}

/// Kills the web engine's processes too, so that none outlives the child by even one request.
pub fn kill(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process_group};
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
}

pub fn configure<'a>(builder: Builder<'a>, _: &Setup) -> tauri::Result<Builder<'a>> {
    Ok(builder)
}

pub fn prepare(
    window: &WebviewWindow,
    request: &PageRequest,
    title: Arc<Title>,
    fail: fn(Failure),
) -> tauri::Result<()> {
    let (request, handle) = (request.clone(), window.clone());
    window.with_webview(move |webview| {
        let view = webview.inner();
        if let Some(settings) = WebViewExt::settings(&view) {
            // A page that filled the screen would hide the title, and with it the host.
            settings.set_enable_fullscreen(false);
            // A provider may open its pop-up after a request, when the click no longer counts.
            settings.set_javascript_can_open_windows_automatically(true);
        }
        let titled = handle.clone();
        view.connect_is_loading_notify(move |view| title.show_loading(&titled, view.is_loading()));
        gtk::prelude::WidgetExt::connect_key_press_event(&view, |view, key| {
            if key.keyval() != F5 {
                return Propagation::Proceed;
            }
            view.reload();
            Propagation::Stop
        });
        gtk::prelude::WidgetExt::connect_destroy(&view, move |_| drop(handle.close()));
        view.connect_web_process_terminated(move |_, _| {
            fail(cannot_open("the web engine stopped"))
        });
        follow_proxy(&view, &request);
        follow_trust(&view, &request, fail);
    })
}

fn follow_proxy(view: &WebView, request: &PageRequest) {
    let Some(manager) = view.website_data_manager() else {
        return;
    };
    match &request.route.connection.proxy {
        Proxy::System | Proxy::Approved { .. } => {}
        Proxy::None => {
            manager.set_network_proxy_settings(NetworkProxyMode::NoProxy, None);
        }
        Proxy::Manual { url, user } => {
            let mut address = url.clone();
            // The web engine sends the proxy's password once. If the proxy refuses it, the engine
            // asks the user.
            if let (Ok(mut url), Some(user), Some(password)) =
                (Url::parse(url), user, &request.route.proxy_password)
            {
                let escape = |text| gtk::glib::Uri::escape_string(text, None, false);
                let _ = url.set_username(&escape(user));
                let _ = url.set_password(Some(&escape(password.expose())));
                address = url.into();
            }
            let mut settings = NetworkProxySettings::new(Some(&address), &[]);
            manager.set_network_proxy_settings(NetworkProxyMode::Custom, Some(&mut settings));
        }
    }
}

/// The engine is told to accept, for the server's host alone, the very certificate that has just
/// passed by the profile's CA file or pin. Any other must pass by the system's roots.
fn follow_trust(view: &WebView, request: &PageRequest, fail: fn(Failure)) {
    view.connect_load_failed_with_tls_errors(move |_, address, _, _| {
        fail(untrusted(address));
        true
    });
    let (Some(der), Ok(server)) = (&request.certificate, Url::parse(&request.route.url)) else {
        return;
    };
    let Some((certificate, context)) = from_der(der).zip(view.context()) else {
        return fail(cannot_open("the server's certificate cannot be read"));
    };
    let host = server
        .host_str()
        .unwrap_or_default()
        .trim_matches(['[', ']']);
    context.allow_tls_certificate_for_host(&certificate, host);
    if request.route.connection.pin.is_none() {
        return;
    }
    view.connect_load_changed(move |view, event| {
        let address = view.uri().and_then(|uri| Url::parse(&uri).ok());
        let is_server = address.is_some_and(|it| it.origin() == server.origin());
        let is_pinned = || {
            view.tls_info()
                .is_some_and(|(shown, _)| shown.is_same(&certificate))
        };
        if event == LoadEvent::Committed && is_server && !is_pinned() {
            fail(Failure::new(
                Code::PinChanged,
                "The sign-in page came with another certificate than the one you pinned.",
                "Ask your administrator whether something inspects this connection.",
            ));
        }
    });
}

fn from_der(der: &[u8]) -> Option<TlsCertificate> {
    let lines: Vec<String> = der
        .chunks(48)
        .map(|chunk| gtk::glib::base64_encode(chunk).into())
        .collect();
    let body = lines.join("\n");
    TlsCertificate::from_pem(&format!(
        "-----BEGIN CERTIFICATE-----\n{body}\n-----END CERTIFICATE-----\n"
    ))
    .ok()
}
