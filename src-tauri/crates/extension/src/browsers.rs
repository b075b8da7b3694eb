//! The browsers that are told of the host, and where each looks for it.

use crate::files::Family;

/// Whom an entry for the host serves. A browser takes the user's, if there are both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    User,
    Machine,
}

#[derive(Clone, Copy)]
pub(crate) struct Browser {
    pub name: &'static str,
    pub family: Family,
    user: &'static str,
    machine: &'static str,
}

impl Browser {
    pub fn place(self, scope: Scope) -> &'static str {
        match scope {
            Scope::User => self.user,
            Scope::Machine => self.machine,
        }
    }
}

/// On Windows a place is a key under `Software`. Elsewhere it is a folder: the user's is in their
/// configuration folder or, if it starts with a dot, in their home folder.
const PLACES: [(&str, &str); 4] = if cfg!(windows) {
    [
        (r"Google\Chrome", r"Google\Chrome"),
        (r"Microsoft\Edge", r"Microsoft\Edge"),
        ("Chromium", "Chromium"),
        ("Mozilla", "Mozilla"),
    ]
} else if cfg!(target_os = "macos") {
    [
        (
            "Google/Chrome/NativeMessagingHosts",
            "/Library/Google/Chrome/NativeMessagingHosts",
        ),
        (
            "Microsoft Edge/NativeMessagingHosts",
            "/Library/Microsoft/Edge/NativeMessagingHosts",
        ),
        (
            "Chromium/NativeMessagingHosts",
            "/Library/Application Support/Chromium/NativeMessagingHosts",
        ),
        (
            "Mozilla/NativeMessagingHosts",
            "/Library/Application Support/Mozilla/NativeMessagingHosts",
        ),
    ]
} else {
    [
        (
            "google-chrome/NativeMessagingHosts",
            "/etc/opt/chrome/native-messaging-hosts",
        ),
        (
            "microsoft-edge/NativeMessagingHosts",
            "/etc/opt/edge/native-messaging-hosts",
        ),
        (
            "chromium/NativeMessagingHosts",
            "/etc/chromium/native-messaging-hosts",
        ),
        (
            ".mozilla/native-messaging-hosts",
            "/usr/lib/mozilla/native-messaging-hosts",
        ),
    ]
};

pub(crate) const BROWSERS: [Browser; 4] = [
    browser("Chrome", Family::Chromium, PLACES[0]),
    browser("Edge", Family::Chromium, PLACES[1]),
    browser("Chromium", Family::Chromium, PLACES[2]),
    browser("Firefox", Family::Firefox, PLACES[3]),
];

const fn browser(
    name: &'static str,
    family: Family,
    (user, machine): (&'static str, &'static str),
) -> Browser {
    Browser {
        name,
        family,
        user,
        machine,
    }
}
