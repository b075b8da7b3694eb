//! Puts a [`TrayView`] on screen, touching only what differs. All of it runs on the main thread.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use roomkey_protocol::internal::Code;
use tauri::image::Image;
use tauri::menu::{Menu, MenuItem, MenuItemKind, PredefinedMenuItem, Submenu};
use tauri::tray::{MouseButton, MouseButtonState, TrayIcon, TrayIconBuilder, TrayIconEvent};
use tauri::{AppHandle, Wry, include_image};

use crate::desktop::icon_refused;
use crate::shell::Shell;
use crate::tray_menu::{Entry, Icon, TrayView, same_shape};
use crate::{actions, platform};

struct Tray {
    icon: TrayIcon,
    menu: Menu<Wry>,
    shown: TrayView,
}

thread_local! {
    // Never dropped: at thread exit Tauri's handles would wait for an event loop that has ended.
    static TRAY: &'static RefCell<Option<Tray>> = Box::leak(Box::default());
}

const ID: &str = "roomkey";
const SOON: Duration = Duration::from_millis(500);
const NEXT_TRY: Duration = Duration::from_secs(10);

/// With no tray to be had the app carries on, and the user is told.
pub fn create(shell: &Arc<Shell>) {
    let for_menu = shell.clone();
    shell.app.on_menu_event(move |_, event| {
        if let Ok(action) = serde_json::from_str(event.id().as_ref()) {
            actions::perform(&for_menu, action);
        }
    });
    put_up(shell);
}

/// Shows the tray icon, and tries again later if it is refused. Windows drops an icon while
/// Explorer is busy, as at logon, and reports that only when the icon is changed, so the tooltip is
/// set as a test. On Linux, [`platform::watch_desktop`] deals with a missing icon.
fn put_up(shell: &Arc<Shell>) {
    let built = build(shell).and_then(|tray| {
        let tooltip = platform::tooltip_text(&tray.shown.tooltip);
        tray.icon.set_tooltip(Some(tooltip)).map(|()| tray)
    });
    let is_refused = built.is_err() && !cfg!(target_os = "linux");
    let was_refused = shell.desktop.icon_refused.swap(is_refused, Relaxed);
    match built {
        Ok(tray) => TRAY.with(|slot| *slot.borrow_mut() = Some(tray)),
        Err(error) => tracing::warn!("no tray icon: {error}"),
    }
    if is_refused {
        shell.app.remove_tray_by_id(ID);
        shell.keeper.report(icon_refused());
        later(shell, NEXT_TRY, put_up);
    } else if was_refused {
        shell.keeper.withdraw(Code::NoTrayHost);
    }
}

/// Windows leaves a dead icon behind unless every handle to it is dropped.
pub fn release() {
    TRAY.with(|slot| slot.borrow_mut().take());
}

pub fn update(shell: &Arc<Shell>) {
    // Replacing a menu that is open would lose the click.
    if platform::is_menu_open() {
        return later(shell, SOON, update);
    }
    TRAY.with(|slot| {
        if let Some(tray) = slot.borrow_mut().as_mut()
            && let Err(error) = tray.show(&shell.app, shell.tray_view())
        {
            tracing::warn!("the tray was not updated: {error}");
        }
    });
}

fn later(shell: &Arc<Shell>, pause: Duration, work: fn(&Arc<Shell>)) {
    let shell = shell.clone();
    tauri::async_runtime::spawn(async move {
        tokio::time::sleep(pause).await;
        let _ = shell.app.clone().run_on_main_thread(move || work(&shell));
    });
}

fn build(shell: &Arc<Shell>) -> tauri::Result<Tray> {
    let shown = shell.tray_view();
    let menu = build_menu(&shell.app, &shown.entries)?;
    let for_icon = shell.clone();
    // On macOS a click on a menu bar icon opens its menu; elsewhere it opens the app.
    let click_opens_menu = cfg!(target_os = "macos");
    let mut builder = TrayIconBuilder::with_id(ID);
    // On Linux a title names the icon in the panel's lists; on macOS it would fill the menu bar.
    if cfg!(target_os = "linux") {
        builder = builder.title(shown.tooltip.lines().next().unwrap_or_default());
    }
    let icon = builder
        .icon_templated(image(shown.icon))
        .tooltip(platform::tooltip_text(&shown.tooltip))
        .menu(&menu)
        .show_menu_on_left_click(click_opens_menu)
        .on_tray_icon_event(move |_, event| {
            if let TrayIconEvent::Click {
                button: MouseButton::Left,
                button_state: MouseButtonState::Up,
                ..
            } = event
                && !click_opens_menu
            {
                for_icon.desktop.show(None);
            }
        })
        .build(&shell.app)?;
    Ok(Tray { icon, menu, shown })
}

impl Tray {
    fn show(&mut self, app: &AppHandle, view: TrayView) -> tauri::Result<()> {
        if same_shape(&self.shown.entries, &view.entries) {
            edit(&self.menu.items()?, &self.shown.entries, &view.entries)?;
        } else {
            self.menu = build_menu(app, &view.entries)?;
            self.icon.set_menu(Some(self.menu.clone()))?;
        }
        self.shown.entries = view.entries;
        if view.icon != self.shown.icon {
            self.icon.set_icon_templated(Some(image(view.icon)))?;
            self.shown.icon = view.icon;
        }
        if view.tooltip != self.shown.tooltip {
            let tooltip = platform::tooltip_text(&view.tooltip);
            self.icon.set_tooltip(Some(tooltip))?;
            self.shown.tooltip = view.tooltip;
        }
        Ok(())
    }
}

fn build_menu(app: &AppHandle, entries: &[Entry]) -> tauri::Result<Menu<Wry>> {
    let menu = Menu::new(app)?;
    for entry in entries {
        menu.append(&build_item(app, entry)?)?;
    }
    Ok(menu)
}

fn build_item(app: &AppHandle, entry: &Entry) -> tauri::Result<MenuItemKind<Wry>> {
    let (text, no_key) = (label(entry), None::<&str>);
    Ok(match entry {
        Entry::Text(_) => MenuItemKind::MenuItem(MenuItem::new(app, text, false, no_key)?),
        Entry::Item {
            action, enabled, ..
        } => {
            let id = serde_json::to_string(action)?;
            MenuItemKind::MenuItem(MenuItem::with_id(app, id, text, *enabled, no_key)?)
        }
        Entry::Submenu { entries, .. } => {
            let submenu = Submenu::new(app, text, true)?;
            for entry in entries {
                submenu.append(&build_item(app, entry)?)?;
            }
            MenuItemKind::Submenu(submenu)
        }
        Entry::Separator => MenuItemKind::Predefined(PredefinedMenuItem::separator(app)?),
    })
}

fn edit(items: &[MenuItemKind<Wry>], old: &[Entry], new: &[Entry]) -> tauri::Result<()> {
    for (item, (old, new)) in items.iter().zip(old.iter().zip(new)) {
        match (item, old, new) {
            _ if old == new => {}
            (MenuItemKind::MenuItem(item), _, _) => {
                item.set_text(label(new))?;
                item.set_enabled(matches!(new, Entry::Item { enabled: true, .. }))?;
            }
            (
                MenuItemKind::Submenu(submenu),
                Entry::Submenu { entries: was, .. },
                Entry::Submenu { entries: now, .. },
            ) => {
                submenu.set_text(label(new))?;
                edit(&submenu.items()?, was, now)?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// A single `&` would mark a shortcut key and vanish.
fn label(entry: &Entry) -> String {
    entry.label().unwrap_or_default().replace('&', "&&")
}

#[cfg(not(target_os = "macos"))]
fn image(icon: Icon) -> Image<'static> {
    match icon {
        Icon::Normal => include_image!("../icons/tray/normal.png"),
        Icon::Muted => include_image!("../icons/tray/muted.png"),
        Icon::Warning => include_image!("../icons/tray/warning.png"),
        Icon::Alert => include_image!("../icons/tray/alert.png"),
    }
}

#[cfg(target_os = "macos")]
fn image(icon: Icon) -> Image<'static> {
    match icon {
        Icon::Normal => include_image!("../icons/tray/normal-template.png"),
        Icon::Muted => include_image!("../icons/tray/muted-template.png"),
        Icon::Warning => include_image!("../icons/tray/warning-template.png"),
        Icon::Alert => include_image!("../icons/tray/alert-template.png"),
    }
}
