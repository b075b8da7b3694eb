//! What a freedesktop.org notification server needs.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use gtk::glib::variant::ToVariant;
use notify_rust::{Hint, Notification, NotificationHandle, ResponseHandler};
use roomkey_protocol::internal::Failure;

use super::escape_markup;
use super::services::{NOTIFICATIONS, call, check_notifications};
use crate::notifications::{Kind, icon_file};
use crate::shell::Shell;

/// GNOME and KDE keep a notification until it is dismissed, and each holds a thread of ours.
const MOST_KEPT: usize = 5;

pub fn adapt_notification(
    notification: &mut Notification,
    kind: Kind,
    shell: &Shell,
) -> Result<(), Failure> {
    check_notifications()?;
    let reply = call(NOTIFICATIONS, "GetCapabilities", None);
    let capabilities = reply.and_then(|reply| reply.get::<(Vec<String>,)>());
    if capabilities.is_none_or(|(all,)| all.iter().any(|one| one == "body-markup")) {
        notification.body = escape_markup(&notification.body);
    }
    if let Some(icon) = icon_file(&shell.home) {
        notification.icon(&icon.to_string_lossy());
    }
    notification.hint(Hint::DesktopEntry(shell.app.config().identifier.clone()));
    match kind {
        // A click on the body invokes the action of this name.
        Kind::News => notification.action("default", "Open"),
        Kind::Receipt => notification.hint(Hint::Transient(true)).timeout(4000),
    };
    Ok(())
}

pub fn wait_for_click(handle: NotificationHandle, on_response: impl ResponseHandler) {
    let id = handle.id();
    let oldest = {
        let mut kept = kept();
        kept.push_back(id);
        (kept.len() > MOST_KEPT).then(|| kept.pop_front()).flatten()
    };
    if let Some(oldest) = oldest {
        let arguments = (oldest,).to_variant();
        call(NOTIFICATIONS, "CloseNotification", Some(&arguments));
    }
    let _ = handle.wait_for_response(on_response);
    kept().retain(|&other| other != id);
}

fn kept() -> MutexGuard<'static, VecDeque<u32>> {
    static KEPT: Mutex<VecDeque<u32>> = Mutex::new(VecDeque::new());
    KEPT.lock().unwrap_or_else(PoisonError::into_inner)
}
