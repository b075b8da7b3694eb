//! Puts a [`TrayView`] on screen, touching only what differs. All of it runs on the main thread.

use std::cell::RefCell;
use std::sync::Arc;

use tauri::image::Image;
use tauri::menu::{Menu, MenuItem, MenuItemKind, PredefinedMenuItem, Submenu};
use tauri::tray::{MouseButton, MouseButtonState, TrayIcon, TrayIconBuilder, TrayIconEvent};
use tauri::{AppHandle, Wry, include_image};

use crate::menu::{Entry, Icon, TrayView, same_shape};
use crate::shell::Shell;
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

/// With no tray to be had the app carries on, and [`platform::watch_desktop`] tells the user.
pub fn create(shell: &Arc<Shell>) {
    match build(shell) {
        Ok(tray) => TRAY.with(|slot| *slot.borrow_mut() = Some(tray)),
        Err(error) => tracing::warn!("no tray icon: {error}"),
    }
}

pub fn update(shell: &Shell) {
    TRAY.with(|slot| {
        if let Some(tray) = slot.borrow_mut().as_mut()
            && let Err(error) = tray.show(&shell.app, shell.tray_view())
        {
            tracing::warn!("the tray was not updated: {error}");
        }
    });
}

fn build(shell: &Arc<Shell>) -> tauri::Result<Tray> {
    let shown = shell.tray_view();
    let menu = build_menu(&shell.app, &shown.entries)?;
    let (for_menu, for_icon) = (shell.clone(), shell.clone());
    // On macOS a click on a menu bar icon opens its menu; elsewhere it opens the app.
    let click_opens_menu = cfg!(target_os = "macos");
    let mut builder = TrayIconBuilder::with_id("roomkey");
    // On Linux a title names the icon in the panel's lists; on macOS it would fill the menu bar.
    if cfg!(target_os = "linux") {
        builder = builder.title(shown.tooltip.lines().next().unwrap_or_default());
    }
    let icon = builder
        .icon_templated(image(shown.icon))
        .tooltip(platform::tooltip_text(&shown.tooltip))
        .menu(&menu)
        .show_menu_on_left_click(click_opens_menu)
        .on_menu_event(move |_, event| {
            if let Ok(action) = serde_json::from_str(event.id().as_ref()) {
                actions::perform(&for_menu, action);
            }
        })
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
        if view.icon != self.shown.icon {
            self.icon.set_icon_templated(Some(image(view.icon)))?;
        }
        if view.tooltip != self.shown.tooltip {
            let tooltip = platform::tooltip_text(&view.tooltip);
            self.icon.set_tooltip(Some(tooltip))?;
        }
        if same_shape(&self.shown.entries, &view.entries) {
            edit(&self.menu.items()?, &self.shown.entries, &view.entries)?;
        } else {
            self.menu = build_menu(app, &view.entries)?;
            self.icon.set_menu(Some(self.menu.clone()))?;
        }
        self.shown = view;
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
