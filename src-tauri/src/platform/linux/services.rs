//! The desktop's services on the session bus, any of which may be missing, late, or restarted.
//!
//! It uses the connection that GTK has open anyway.

use std::sync::Arc;
use std::time::Duration;

use gtk::gio::{self, prelude::*};
use gtk::glib::{self, Variant};
use roomkey_protocol::internal::{Code, Failure};

use crate::shell::Shell;

pub const NOTIFICATIONS: &str = "org.freedesktop.Notifications";

/// At login, and when a panel restarts, a service may be this much later than we are.
pub const GRACE: Duration = Duration::from_secs(5);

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

pub fn watch_notifications(shell: &Arc<Shell>) {
    // With no session bus, the tray's own condition already says that there are no notifications.
    if bus().is_none() {
        return;
    }
    let keeper = shell.keeper.clone();
    let check_later = move || {
        let keeper = keeper.clone();
        glib::timeout_add_local_once(GRACE, move || {
            if let Err(failure) = check_notifications() {
                keeper.report(failure);
            }
        });
    };
    check_later();
    let keeper = shell.keeper.clone();
    on_change(NOTIFICATIONS, move |is_there| match is_there {
        true => keeper.withdraw(Code::Notifications),
        false => check_later(),
    });
}

/// Tells `changed` whether `name` is there, each time it comes or goes. Call it on the main thread.
pub fn on_change(name: &str, changed: impl Fn(bool) + 'static) {
    let flags = gio::DBusProxyFlags::DO_NOT_AUTO_START
        | gio::DBusProxyFlags::DO_NOT_LOAD_PROPERTIES
        | gio::DBusProxyFlags::DO_NOT_CONNECT_SIGNALS;
    let no_cancel = gio::Cancellable::NONE;
    let Some(Ok(service)) = bus()
        .map(|bus| gio::DBusProxy::new_sync(&bus, flags, None, Some(name), "/", name, no_cancel))
    else {
        return;
    };
    service.connect_notify_local(Some("g-name-owner"), move |service, _| {
        changed(service.name_owner().is_some());
    });
    // It watches for as long as the app runs.
    std::mem::forget(service);
}

pub fn bus() -> Option<gio::DBusConnection> {
    gio::bus_get_sync(gio::BusType::Session, gio::Cancellable::NONE).ok()
}

/// `method` is `ListNames` or `ListActivatableNames`.
pub fn names(method: &str) -> Vec<String> {
    let reply = call("org.freedesktop.DBus", method, None);
    reply
        .and_then(|reply| reply.get::<(Vec<String>,)>())
        .unwrap_or_default()
        .0
}

fn lists(method: &str, name: &str) -> bool {
    names(method).iter().any(|listed| listed == name)
}

/// Calls a service whose path and interface are spelled like its name.
pub fn call(service: &str, method: &str, arguments: Option<&Variant>) -> Option<Variant> {
    let path = format!("/{}", service.replace('.', "/"));
    call_at([service, &path, service], method, arguments)
}

pub fn call_at(
    [service, path, interface]: [&str; 3],
    method: &str,
    arguments: Option<&Variant>,
) -> Option<Variant> {
    const TIMEOUT_MS: i32 = 10_000;
    let (flags, no_cancel) = (gio::DBusCallFlags::NONE, gio::Cancellable::NONE);
    let reply = bus()?.call_sync(
        Some(service),
        path,
        interface,
        method,
        arguments,
        None,
        flags,
        TIMEOUT_MS,
        no_cancel,
    );
    reply.ok()
}
