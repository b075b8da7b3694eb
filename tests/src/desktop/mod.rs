//! A private Linux desktop: X server, session bus, keyring, panel and notification daemon.
//!
//! It shares nothing with the desktop the tests run from, so any number can run at once.

mod bus;
mod clipboard;
mod frame;
mod keyring;
mod notifications;
mod processes;
mod screen;
mod shells;
mod tray;
mod wallets;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::programs::{PATIENCE, ScratchHome, poll};

pub use keyring::{Keyring, KeyringEntry};
pub use notifications::Notification;
pub use processes::Process;
pub use screen::Window;
pub use shells::Shell;
pub use tray::{MenuItem, Tray};
pub use wallets::Wallet;

/// Variables through which a program could find the outer desktop.
const OUTER_DESKTOP: &[&str] = &[
    "DBUS_STARTER_ADDRESS",
    "DESKTOP_SESSION",
    "DISPLAY",
    "GNOME_KEYRING_CONTROL",
    "GTK_MODULES",
    "GTK_THEME",
    "SESSION_MANAGER",
    "SSH_CONNECTION",
    "SSH_TTY",
    "WAYLAND_DISPLAY",
    "XAUTHORITY",
];

/// What the desktop starts with. A part left out stays away until it is started by name.
#[derive(Debug, Clone, Copy)]
pub struct Parts {
    /// The X server and its window manager. Without it there is no panel and no notifications.
    pub display: bool,
    /// The session bus. Without it there is no keyring, no panel and no notifications.
    pub bus: bool,
    pub keyring: Keyring,
    pub panel: bool,
    pub notifications: bool,
}

impl Parts {
    pub const ALL: Self = Self {
        display: true,
        bus: true,
        keyring: Keyring::Unlocked,
        panel: true,
        notifications: true,
    };

    /// A session bus and a keyring, as an agent has over SSH. It starts fastest.
    pub const HEADLESS: Self = Self {
        display: false,
        ..Self::ALL
    };
}

/// Dropping it ends every process that was started on it, and deletes its files.
pub struct Desktop {
    processes: processes::Family,
    display: Option<String>,
    bus: Option<zbus::blocking::Connection>,
    notifications: notifications::Record,
    /// What a [`Shell`] changes in the environment. An empty value takes a variable away.
    overrides: Vec<(&'static str, OsString)>,
    folder: tempfile::TempDir,
}

impl Desktop {
    /// A desktop with every part.
    pub fn start() -> Result<Self> {
        Self::with(Parts::ALL)
    }

    pub fn with(parts: Parts) -> Result<Self> {
        // Socket paths are limited to about 100 bytes, which a long TMPDIR would use up.
        let folder = tempfile::Builder::new()
            .prefix("desktop-")
            .tempdir_in("/tmp")?;
        for name in ["home", "run", "logs"] {
            roomkey_protocol::internal::create_private_folder(&folder.path().join(name))?;
        }
        let mut desktop = Self {
            processes: processes::Family::new(folder.path())?,
            display: None,
            bus: None,
            notifications: notifications::Record::default(),
            overrides: Vec::new(),
            folder,
        };
        if parts.display {
            desktop.display = Some(desktop.start_display()?);
        }
        if parts.bus {
            desktop.bus = Some(desktop.start_bus()?);
            desktop.record_notifications()?;
            desktop.set_up_keyring(parts.keyring)?;
        }
        // The window manager keeps its settings in a bus service, and exits without one.
        if parts.display && parts.bus {
            desktop.start_window_manager()?;
            if parts.panel {
                desktop.start_panel()?;
            }
            if parts.notifications {
                desktop.start_notifications()?;
            }
        }
        Ok(desktop)
    }

    /// The `HOME` of programs on this desktop.
    pub fn home(&self) -> PathBuf {
        self.path("home")
    }

    fn environment(&self) -> Vec<(&'static str, OsString)> {
        let home = self.home();
        let mut variables: Vec<(&str, OsString)> = vec![
            ("XDG_CONFIG_HOME", home.join(".config").into()),
            ("XDG_DATA_HOME", home.join(".local/share").into()),
            ("XDG_STATE_HOME", home.join(".local/state").into()),
            ("XDG_CACHE_HOME", home.join(".cache").into()),
            ("HOME", home.into()),
            ("XDG_RUNTIME_DIR", self.path("run").into()),
            // Set even with no bus: unset, libraries look for the real one or launch their own.
            ("DBUS_SESSION_BUS_ADDRESS", self.bus_address().into()),
            ("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent".into()),
            ("GDK_BACKEND", "x11".into()),
            ("GSETTINGS_BACKEND", "memory".into()),
            ("GIO_USE_VFS", "local".into()),
            ("NO_AT_BRIDGE", "1".into()),
            ("LC_ALL", "C.UTF-8".into()),
            (processes::MARK, self.folder.path().into()),
        ];
        if let Some(display) = &self.display {
            variables.push(("DISPLAY", display.into()));
            variables.push(("XDG_CURRENT_DESKTOP", "XFCE".into()));
            variables.push(("XDG_SESSION_TYPE", "x11".into()));
        }
        for (name, value) in &self.overrides {
            variables.retain(|(known, _)| known != name);
            variables.extend((!value.is_empty()).then(|| (*name, value.clone())));
        }
        variables
    }

    /// Makes `command` run on this desktop, and end with it.
    pub fn apply<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        for name in OUTER_DESKTOP {
            command.env_remove(name);
        }
        self.processes.adopt(command.envs(self.environment()))
    }

    /// A command that runs on this desktop.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        self.apply(&mut command);
        command
    }

    /// A `ROOMKEY_HOME` whose commands run on this desktop. Drop it before the desktop.
    pub fn scratch_home(&self) -> ScratchHome {
        let mut home = ScratchHome::new();
        for (name, value) in self.environment() {
            home.set(name, value);
        }
        home
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let file = self.path(name);
        if let Some(folder) = file.parent() {
            std::fs::create_dir_all(folder)?;
        }
        std::fs::write(&file, text)?;
        Ok(file)
    }
}

/// Waits for a condition, and fails with an error to which a caller can add what it saw.
fn eventually<T>(what: &str, probe: impl FnMut() -> Option<T>) -> Result<T> {
    poll(PATIENCE, probe).with_context(|| format!("gave up waiting for {what}"))
}
