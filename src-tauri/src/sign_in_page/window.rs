//! The window's own process: shows the page and its pop-ups, and looks into them when told to.

use std::io::{stdin, stdout};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use roomkey_protocol::internal::{Failure, PageSight, Secret};
use tauri::webview::{NewWindowFeatures, NewWindowResponse, PermissionResponse};
use tauri::{
    App, AppHandle, Manager, RunEvent, Url, WebviewUrl, WebviewWindow, WebviewWindowBuilder,
    WindowEvent, Wry,
};

use super::engine;
use super::messages::{self, Answer, PageCommand, Setup, cannot_open};

const LABEL: &str = "sign-in";
const WATCH: &str = include_str!("../../../ui/scripts/page-watch.js");
/// A page that is loading, or showing a dialog, does not answer.
const SCRIPT_PATIENCE: Duration = Duration::from_secs(1);
/// A longer host name is cut at its start. A title bar would cut its end, which is the part that
/// says who owns it.
const LONGEST_HOST: usize = 48;

/// `app` has no commands, and its one capability is for another window's label.
pub fn run(app: App) {
    let Some(setup) = messages::read::<Setup>(stdin().lock()) else {
        return;
    };
    let setup = Arc::new(setup);
    app.run(move |app, event| match event {
        RunEvent::Ready => {
            let (app, setup) = (app.clone(), setup.clone());
            // Away from the event loop, where making a window can deadlock on Windows.
            std::thread::spawn(move || serve(&app, &setup));
        }
        RunEvent::WindowEvent {
            label,
            event: WindowEvent::CloseRequested { .. },
            ..
        } if label == LABEL => end(0),
        _ => {}
    });
}

/// WebKitGTK's exit handlers can crash while its threads still run, and a closed window would then
/// pass for a broken one.
#[cfg_attr(target_os = "linux", expect(unsafe_code))]
fn end(code: i32) -> ! {
    #[cfg(target_os = "linux")]
    // SAFETY: `_exit` has no preconditions, and every answer has been flushed.
    unsafe {
        libc::_exit(code)
    }
    #[cfg(not(target_os = "linux"))]
    std::process::exit(code)
}

fn fail(failure: Failure) {
    let _ = messages::write(stdout().lock(), &Answer::Err(failure));
    end(1);
}

fn serve(app: &AppHandle, setup: &Arc<Setup>) {
    let main = match open(app, setup) {
        Ok(main) => main,
        Err(error) => return fail(cannot_open(error)),
    };
    while let Some(command) = messages::read(stdin().lock()) {
        let sight = obey(command, &main, &setup.request.route.url);
        let _ = messages::write(stdout().lock(), &Answer::Ok(sight));
    }
    // The tray app has gone.
    end(0);
}

fn open(app: &AppHandle, setup: &Arc<Setup>) -> tauri::Result<WebviewWindow> {
    let url: Url = setup
        .request
        .route
        .url
        .parse()
        .map_err(tauri::Error::InvalidUrl)?;
    let window = builder(app, setup, LABEL, &url)?
        .inner_size(900.0, 720.0)
        .prevent_overflow()
        .center()
        .build()?;
    // The page is loaded only once the proxy and the certificate are set.
    engine::prepare(&window, &setup.request, fail)?;
    window.navigate(url)?;
    window.set_focus()?;
    Ok(window)
}

fn builder<'a>(
    app: &'a AppHandle,
    setup: &Arc<Setup>,
    label: &str,
    first: &Url,
) -> tauri::Result<WebviewWindowBuilder<'a, Wry, AppHandle>> {
    let origin = serde_json::to_string(&setup.request.route.url)?;
    let blank = "about:blank".parse().map_err(tauri::Error::InvalidUrl)?;
    let (opener, for_title, for_pop_up) = (app.clone(), setup.clone(), setup.clone());
    let builder = WebviewWindowBuilder::new(app, label, WebviewUrl::External(blank))
        .title(title(first, &setup.request.profile))
        .min_inner_size(480.0, 360.0)
        .incognito(true)
        .data_directory(setup.folder.clone())
        .general_autofill_enabled(false)
        .devtools(false)
        .disable_drag_drop_handler()
        .initialization_script(format!("(() => {{ {WATCH}; watchPage({origin}); }})();"))
        .on_navigation(is_on_the_web)
        .on_page_load(move |window, page| {
            if page.url().has_host() || window.label() != LABEL {
                let _ = window.set_title(&title(page.url(), &for_title.request.profile));
            }
        })
        .on_new_window(move |url, features| pop_up(&opener, &for_pop_up, &url, features))
        .on_download(|_, _| false)
        .on_permission_request(|_, _| PermissionResponse::Deny);
    Ok(engine::configure(builder, &setup.request))
}

fn pop_up(
    app: &AppHandle,
    setup: &Arc<Setup>,
    url: &Url,
    features: NewWindowFeatures,
) -> NewWindowResponse<Wry> {
    static OPENED: AtomicU32 = AtomicU32::new(0);
    if !is_on_the_web(url) {
        return NewWindowResponse::Deny;
    }
    // WebView2's own pop-up shows its address, and closes when the page says so.
    if cfg!(windows) {
        return NewWindowResponse::Allow;
    }
    let label = format!("{LABEL}-{}", OPENED.fetch_add(1, Ordering::Relaxed));
    let opened = builder(app, setup, &label, url).and_then(|builder| {
        let builder = builder.inner_size(560.0, 620.0).center();
        let window = builder.window_features(features).build()?;
        engine::prepare(&window, &setup.request, fail)?;
        Ok(window)
    });
    opened.map_or(NewWindowResponse::Deny, |window| {
        NewWindowResponse::Create { window }
    })
}

fn obey(command: PageCommand, main: &WebviewWindow, origin: &str) -> PageSight {
    if command == PageCommand::Raise {
        let _ = main.unminimize().and_then(|()| main.set_focus());
        return PageSight::default();
    }
    let origin_of = |window: &WebviewWindow| {
        let url = window.url().ok();
        url.map(|url| url.origin().ascii_serialization())
            .unwrap_or_default()
    };
    let windows = main.webview_windows();
    let ours = windows
        .values()
        .filter(|window| origin_of(window) == origin);
    let stored: Vec<Option<Secret>> = ours.map(|window| ask(window, command, origin)).collect();
    match stored.first() {
        // The windows share one storage, so a window that answers differently is busy or was not
        // reached. The token counts only if all agree.
        Some(first) => {
            let agreed = first
                .clone()
                .filter(|_| stored.iter().all(|it| it == first));
            PageSight::new(origin.to_owned(), agreed)
        }
        None => PageSight::new(origin_of(main), None),
    }
}

/// Runs `command` in the page, and returns its stored token. The script checks the origin again,
/// since the page may have navigated since its URL was read. No page can forge `location`.
fn ask(window: &WebviewWindow, command: PageCommand, origin: &str) -> Option<Secret> {
    let (origin, command) = (serde_json::json!(origin), serde_json::json!(command));
    let script =
        format!("location.origin === {origin} ? window.__roomkey?.({command}) ?? null : null");
    let (sender, answer) = mpsc::channel();
    let pass_on = move |json: String| drop(sender.send(Secret::new(json)));
    window.eval_with_callback(script, pass_on).ok()?;
    serde_json::from_str(answer.recv_timeout(SCRIPT_PATIENCE).ok()?.expose()).ok()?
}

/// Not a file, another program's link, or one of Tauri's own addresses.
fn is_on_the_web(url: &Url) -> bool {
    let is_tauri = matches!(url.host_str(), Some("tauri.localhost" | "ipc.localhost"));
    matches!(url.scheme(), "https" | "http" | "about" | "blob" | "data") && !is_tauri
}

/// The page's own title is never shown, since it could pass for an address.
fn title(url: &Url, profile: &str) -> String {
    let host = url.host_str().unwrap_or("No address");
    let (cut, host) = match host.len().checked_sub(LONGEST_HOST) {
        Some(excess @ 1..) => ("…", host.get(excess..).unwrap_or(host)),
        _ => ("", host),
    };
    let port = url
        .port()
        .map(|port| format!(":{port}"))
        .unwrap_or_default();
    let caution = if url.scheme() == "http" {
        " (not encrypted)"
    } else {
        ""
    };
    format!(
        "{cut}{host}{port}{caution} – sign in to {profile} – {}",
        crate::PRODUCT
    )
}
