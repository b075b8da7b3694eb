//! The least a Tauri tray app can be: an icon, a menu, and a window with a line of text.
//! `bench-window` measures Roomkey beside it.

use tauri::menu::{Menu, MenuItem};
use tauri::tray::TrayIconBuilder;
use tauri::{RunEvent, WebviewUrl, WebviewWindowBuilder, include_image};

fn main() -> tauri::Result<()> {
    let app = tauri::Builder::default()
        .register_uri_scheme_protocol("bare", |_, _| {
            let page = "<body style='margin: 200px'><h1>A bare Tauri window</h1>";
            let mut reply = tauri::http::Response::new(page.as_bytes());
            let html = tauri::http::HeaderValue::from_static("text/html");
            reply.headers_mut().insert("content-type", html);
            reply
        })
        .build(tauri::generate_context!())?;
    let page = WebviewUrl::CustomProtocol("bare://localhost/".parse().expect("a valid address"));
    let open = MenuItem::new(&app, "Open", true, None::<&str>)?;
    TrayIconBuilder::new()
        .icon(include_image!("../icons/tray/normal.png"))
        .menu(&Menu::with_items(&app, &[&open])?)
        .on_menu_event(move |app, _| {
            WebviewWindowBuilder::new(app, "bare", page.clone())
                .title("Bare")
                .inner_size(920.0, 660.0)
                .center()
                .build()
                .expect("the window opens");
        })
        .build(&app)?;
    app.run(|_, event| {
        if let RunEvent::ExitRequested { api, .. } = event {
            api.prevent_exit();
        }
    });
    Ok(())
}
