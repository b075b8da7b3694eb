//! The desktop's services on the session bus, any of which may be missing, late, or restarted.
//!
//! It uses the connection that GTK has open anyway.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use gtk::gio::{self, prelude::*};
use gtk::glib::{self, Variant};
use roomkey_protocol::{Code, Failure};

use crate::shell::Shell;

const TRAY_HOST: &str = "org.kde.StatusNotifierWatcher";
pub const NOTIFICATIONS: &str = "org.freedesktop.Notifications";

/// At login, and when a panel restarts, a service may be this much later than we are.
const GRACE: Duration = Duration::from_secs(5);

pub fn check_tray() -> Result<String, Failure> {
    if bus().is_none() {
        return Err(Failure::new(
            Code::NoTrayHost,
            "There is no D-Bus session bus, so Roomkey has no tray icon and no notifications.",
            "Sessions stay alive with the window closed. Start Roomkey again to open it.",
        ));
    }
    if !lists("ListNames", TRAY_HOST) {
        return Err(Failure::new(
            Code::NoTrayHost,
            "This desktop shows no tray icons. On GNOME, the AppIndicator extension adds them.",
            "Sessions stay alive with the window closed. Start Roomkey again to open it.",
        ));
    }
    Ok("The desktop shows tray icons.".into())
}

pub fn check_notifications() -> Result<String, Failure> {
    if lists("ListNames", NOTIFICATIONS) || lists("ListActivatableNames", NOTIFICATIONS) {
        return Ok("The desktop has a notification service.".into());
    }
    Err(Failure::new(
        Code::Notifications,
        "This desktop has no notification service, so a failed refresh will not pop up.",
        "Start one, such as dunst or mako. The tray icon and the window still show every problem.",
    ))
}

/// Keeps the snapshot's conditions true to what is on the bus. Call it on the main thread.
pub fn watch_desktop(shell: &Arc<Shell>) {
    let (for_tray, explained) = (shell.clone(), std::cell::Cell::new(false));
    watch(shell, TRAY_HOST, Code::NoTrayHost, move || {
        if let Err(failure) = check_tray() {
            for_tray.keeper.report(failure);
            // With no icon, the window is the only sign that Roomkey runs.
            if !explained.replace(true) {
                for_tray.desktop.show(None);
            }
        }
    });
    // With no bus, the tray's condition has said it all.
    if bus().is_some() {
        let keeper = shell.keeper.clone();
        watch(shell, NOTIFICATIONS, Code::Notifications, move || {
            if let Err(failure) = check_notifications() {
                keeper.report(failure);
            }
        });
    }
}

/// Withdraws `code` when `name` comes, and calls `check` a little after start and after it goes.
fn watch(shell: &Shell, name: &str, code: Code, check: impl Fn() + 'static) {
    let check = Rc::new(check);
    let check_later = move || {
        let check = check.clone();
        glib::timeout_add_local_once(GRACE, move || check());
    };
    check_later();

    let flags = gio::DBusProxyFlags::DO_NOT_AUTO_START
        | gio::DBusProxyFlags::DO_NOT_LOAD_PROPERTIES
        | gio::DBusProxyFlags::DO_NOT_CONNECT_SIGNALS;
    let no_cancel = gio::Cancellable::NONE;
    let Some(Ok(service)) = bus()
        .map(|bus| gio::DBusProxy::new_sync(&bus, flags, None, Some(name), "/", name, no_cancel))
    else {
        return;
    };
    let keeper = shell.keeper.clone();
    service.connect_notify_local(Some("g-name-owner"), move |service, _| {
        match service.name_owner() {
            Some(_) => keeper.withdraw(code),
            None => check_later(),
        }
    });
    // It watches for as long as the app runs.
    std::mem::forget(service);
}

fn bus() -> Option<gio::DBusConnection> {
    gio::bus_get_sync(gio::BusType::Session, gio::Cancellable::NONE).ok()
}

fn lists(method: &str, name: &str) -> bool {
    let reply = call("org.freedesktop.DBus", method, None);
    let names = reply.and_then(|reply| reply.get::<(Vec<String>,)>());
    names.is_some_and(|(names,)| names.iter().any(|listed| listed == name))
}

/// Calls a service whose path and interface are spelled like its name.
pub fn call(service: &str, method: &str, arguments: Option<&Variant>) -> Option<Variant> {
    const TIMEOUT_MS: i32 = 10_000;
    bus()?
        .call_sync(
            Some(service),
            &format!("/{}", service.replace('.', "/")),
            service,
            method,
            arguments,
            None,
            gio::DBusCallFlags::NONE,
            TIMEOUT_MS,
            gio::Cancellable::NONE,
        )
        .ok()
}
