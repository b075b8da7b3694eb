//! The window's own process: shows the page and its pop-ups, and looks into them when told to.

use std::io::{stdin, stdout};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use roomkey_protocol::internal::{Failure, PageSight, Secret};
use tauri::webview::{
    NewWindowFeatures, NewWindowResponse, PageLoadEvent, PageLoadPayload, PermissionResponse,
};
use tauri::{
    App, AppHandle, Manager, RunEvent, Url, WebviewUrl, WebviewWindow, WebviewWindowBuilder,
    WindowEvent, Wry,
};

use super::engine;
use super::messages::{self, Answer, PageCommand, Setup, cannot_open};
use super::title::Title;

pub type Builder<'a> = WebviewWindowBuilder<'a, Wry, AppHandle>;

const LABEL: &str = "sign-in";
const BLANK: &str = "about:blank";
const LOADING: &str = include_str!("../../../ui/scripts/page-loading.js");
const WATCH: &str = include_str!("../../../ui/scripts/page-watch.js");
/// A page that is loading, or showing a dialog, does not answer.
const SCRIPT_PATIENCE: Duration = Duration::from_secs(1);
/// With no click needed to open one, a page could otherwise fill the screen with them.
const MOST_POP_UPS: usize = 4;

/// What the page's windows have in common.
struct Page {
    setup: Setup,
    first: Url,
    /// The origins shown since the last sight. A page can come and go between two.
    visited: Mutex<Vec<String>>,
}

impl Page {
    fn visited(&self) -> MutexGuard<'_, Vec<String>> {
        self.visited.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// `app` has no commands, and its one capability is for another window's label.
pub fn run(app: App) {
    let Some(setup) = messages::read::<Setup>(stdin().lock()) else {
        return;
    };
    let page = match setup.request.route.url.parse() {
        Ok(first) => Arc::new(Page {
            setup,
            first,
            visited: Mutex::default(),
        }),
        Err(error) => return fail(cannot_open(error)),
    };
    app.run(move |app, event| match event {
        // On this thread, since WebView2's environment belongs to the thread that made it.
        RunEvent::Ready => match open(app, &page) {
            Ok(main) => {
                let page = page.clone();
                std::thread::spawn(move || serve(&main, &page));
            }
            Err(error) => fail(cannot_open(error)),
        },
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

fn serve(main: &WebviewWindow, page: &Page) {
    while let Some(command) = messages::read(stdin().lock()) {
        let mut sight = obey(command, main, &page.setup.request.route.url);
        // The answer to `Raise` does not reach whoever watches the page.
        if command != PageCommand::Raise {
            sight.visited = std::mem::take(&mut page.visited());
        }
        let _ = messages::write(stdout().lock(), &Answer::Ok(sight));
    }
    // The tray app has gone.
    end(0);
}

fn open(app: &AppHandle, page: &Arc<Page>) -> tauri::Result<WebviewWindow> {
    let window = build(app, page, LABEL, |builder| {
        engine::configure(builder.inner_size(900.0, 720.0), &page.setup)
    })?;
    // The blank page leads on to the first real one, now that the proxy and certificate are set.
    window.navigate(blank()?)?;
    window.set_focus()?;
    Ok(window)
}

fn pop_up(
    app: &AppHandle,
    page: &Arc<Page>,
    url: &Url,
    features: NewWindowFeatures,
) -> NewWindowResponse<Wry> {
    static OPENED: AtomicU32 = AtomicU32::new(0);
    if !is_on_the_web(url) || app.webview_windows().len() > MOST_POP_UPS {
        return NewWindowResponse::Deny;
    }
    let label = format!("{LABEL}-{}", OPENED.fetch_add(1, Ordering::Relaxed));
    // The features also give it its opener's storage and connection.
    let opened = build(app, page, &label, |builder| {
        Ok(builder.inner_size(560.0, 620.0).window_features(features))
    });
    opened.map_or(NewWindowResponse::Deny, |window| {
        NewWindowResponse::Create { window }
    })
}

/// Makes an empty window under the rules that hold for the page and its pop-ups alike.
fn build<'a>(
    app: &'a AppHandle,
    page: &Arc<Page>,
    label: &str,
    adapt: impl FnOnce(Builder<'a>) -> tauri::Result<Builder<'a>>,
) -> tauri::Result<WebviewWindow> {
    let Setup { request, folder } = &page.setup;
    let origin = serde_json::to_string(&request.route.url)?;
    // Until a pop-up's page arrives, what it shows is its opener's to write, so it claims no host.
    let shown = if label == LABEL {
        page.first.clone()
    } else {
        blank()?
    };
    let title = Arc::new(Title::new(&request.profile, shown));
    let (opener, for_pop_up) = (app.clone(), page.clone());
    let builder = WebviewWindowBuilder::new(app, label, WebviewUrl::External(blank()?))
        .title(title.text())
        .min_inner_size(480.0, 360.0)
        .prevent_overflow()
        .center()
        // A private window is not given the Windows account. Its folder is deleted all the same.
        .incognito(!request.windows_account)
        .data_directory(folder.clone())
        .general_autofill_enabled(false)
        .devtools(false)
        .disable_drag_drop_handler()
        .initialization_script(format!("(() => {{ {WATCH}; watchPage({origin}); }})();"))
        .on_navigation(is_on_the_web)
        .on_page_load(follow_loads(page.clone(), title.clone()))
        .on_new_window(move |url, features| pop_up(&opener, &for_pop_up, &url, features))
        .on_download(|_, _| false)
        .on_permission_request(|_, _| PermissionResponse::Deny);
    let window = adapt(builder)?.build()?;
    engine::prepare(&window, request, title, fail)?;
    Ok(window)
}

/// The main window's blank page says that it is loading, and leads on to the first address. So a
/// reload asks for that address again when it has not answered yet.
fn follow_loads(page: Arc<Page>, title: Arc<Title>) -> impl Fn(WebviewWindow, PageLoadPayload) {
    // A load that is given up finishes too, with the blank page's address, and must not be repeated.
    let has_begun_blank = AtomicBool::new(false);
    // A later blank page may be a site's own, and must not pass for the first address.
    let has_left_blank = AtomicBool::new(false);
    move |window, load| {
        let is_blank = window.label() == LABEL && load.url().as_str() == BLANK;
        match load.event() {
            PageLoadEvent::Started => {
                has_begun_blank.store(is_blank, Ordering::Relaxed);
                if has_left_blank.fetch_or(!is_blank, Ordering::Relaxed) || !is_blank {
                    title.show_address(&window, load.url());
                }
                page.visited()
                    .push(load.url().origin().ascii_serialization());
            }
            PageLoadEvent::Finished => {
                if has_begun_blank.swap(false, Ordering::Relaxed) {
                    let _ =
                        window.eval(format!("if (location.href === {BLANK:?}) {{ {LOADING} }}"));
                    let _ = window.navigate(page.first.clone());
                }
            }
        }
    }
}

fn blank() -> tauri::Result<Url> {
    BLANK.parse().map_err(tauri::Error::InvalidUrl)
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
