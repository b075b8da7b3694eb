//! Whether the panel shows our icon. GNOME's sometimes drops one that has just registered, and shows
//! none while the screen is locked.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use gtk::glib::Variant;
use gtk::glib::variant::ToVariant;
use roomkey_protocol::internal::{Code, Failure};

use super::services::{GRACE, bus, call, call_at, names, on_change};
use crate::shell::Shell;

const HOST: &str = "org.kde.StatusNotifierWatcher";
const HOST_PATH: &str = "/StatusNotifierWatcher";
const LOOKS: u32 = 5;

enum Sight {
    Shown,
    /// The panel does not list the icon with this name on the bus.
    Dropped(String),
    NoHost,
    NoBus,
    ScreenLocked,
    Unknown,
}

pub fn check_tray() -> Result<String, Failure> {
    let cause = match look() {
        Sight::Shown => return Ok("The panel lists Roomkey's icon.".into()),
        Sight::ScreenLocked => return Ok("Not checked: the screen is locked.".into()),
        Sight::Unknown => {
            return Ok("There is a panel, and it does not say which icons it shows.".into());
        }
        Sight::Dropped(_) => "The panel has not taken Roomkey's tray icon.",
        Sight::NoHost => {
            "This desktop shows no tray icons. On GNOME, the AppIndicator extension adds them."
        }
        Sight::NoBus => {
            "There is no D-Bus session bus, so Roomkey has no tray icon and no notifications."
        }
    };
    let next = "Sessions stay alive with the window closed. Start Roomkey again to open it.";
    Err(Failure::new(Code::NoTrayHost, cause, next))
}

/// Looks after the start, and whenever the panel comes or goes.
pub fn watch(shell: &Arc<Shell>) {
    let (shell, is_known) = (shell.clone(), Arc::new(AtomicBool::new(false)));
    let follow = move || {
        let (shell, is_known) = (shell.clone(), is_known.clone());
        std::thread::spawn(move || see_to_icon(&shell, &is_known));
    };
    follow();
    on_change(HOST, move |_| follow());
}

/// `is_known` is set once the user has had some sign that Roomkey runs.
fn see_to_icon(shell: &Shell, is_known: &AtomicBool) {
    for _ in 0..LOOKS {
        std::thread::sleep(GRACE / LOOKS);
        match look() {
            Sight::Dropped(name) => {
                let arguments = (name,).to_variant();
                call_at(
                    [HOST, HOST_PATH, HOST],
                    "RegisterStatusNotifierItem",
                    Some(&arguments),
                );
            }
            Sight::Shown | Sight::Unknown => {
                is_known.store(true, Relaxed);
                shell.keeper.withdraw(Code::NoTrayHost);
            }
            _ => {}
        }
    }
    if let Err(failure) = check_tray() {
        shell.keeper.report(failure);
        if !is_known.swap(true, Relaxed) {
            shell.desktop.show(None);
        }
    }
}

fn look() -> Sight {
    if bus().is_none() {
        return Sight::NoBus;
    }
    let names = names("ListNames");
    if !names.iter().any(|name| name == HOST) {
        return if is_screen_locked() {
            Sight::ScreenLocked
        } else {
            Sight::NoHost
        };
    }
    let prefix = format!("org.kde.StatusNotifierItem-{}-", std::process::id());
    let ours = names.into_iter().find(|name| name.starts_with(&prefix));
    let Some((ours, listed)) = ours.zip(listed()) else {
        return Sight::Unknown;
    };
    // Panels list an icon by its name or its owner's, some with a path after it.
    let owner = call(
        "org.freedesktop.DBus",
        "GetNameOwner",
        Some(&(&ours,).to_variant()),
    );
    let (owner,) = owner
        .and_then(|reply| reply.get::<(String,)>())
        .unwrap_or_default();
    let mut listed = listed
        .iter()
        .filter_map(|item| item.split(['/', '@']).next());
    match listed.any(|name| name == ours || name == owner) {
        true => Sight::Shown,
        false => Sight::Dropped(ours),
    }
}

fn listed() -> Option<Vec<String>> {
    let properties = [HOST, HOST_PATH, "org.freedesktop.DBus.Properties"];
    let arguments = (HOST, "RegisteredStatusNotifierItems").to_variant();
    let (items,) = call_at(properties, "Get", Some(&arguments))?.get::<(Variant,)>()?;
    items.get()
}

fn is_screen_locked() -> bool {
    let shield = [
        "org.gnome.Shell.ScreenShield",
        "/org/gnome/ScreenSaver",
        "org.gnome.ScreenSaver",
    ];
    call_at(shield, "GetActive", None).and_then(|reply| reply.get()) == Some((true,))
}
