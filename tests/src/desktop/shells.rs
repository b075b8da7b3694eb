//! GNOME and sway on Wayland, and Plasma on X11. Each runs inside the X server, whose pointer and
//! keyboard are then real ones to it.

use std::ffi::OsString;
use std::time::Duration;

use anyhow::{Context, Result};
use zbus::blocking::{Connection, connection};

use super::{Desktop, Keyring, Parts, Process, eventually};
use crate::programs::{poll, program};

const TRAY_HOST: &str = "org.kde.StatusNotifierWatcher";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shell {
    Gnome,
    GnomeWithoutXwayland,
    /// With Ctrl+Alt+Y bound to `roomkey copy`, for the home that `ROOMKEY_HOME` in `run/home` names.
    Sway,
    Plasma,
}

/// GNOME has a lock screen only if GDM answers.
struct Gdm;

#[zbus::interface(name = "org.gnome.DisplayManager.Manager")]
impl Gdm {
    #[zbus(property)]
    fn version(&self) -> &str {
        "43.0"
    }
}

impl Desktop {
    pub fn of(shell: Shell, keyring: Keyring) -> Result<Self> {
        let mut desktop = Self::with(Parts {
            keyring,
            ..Parts::HEADLESS
        })?;
        desktop.display = Some(desktop.start_display()?);
        desktop.set([
            ("XDG_DATA_DIRS", "/usr/share"),
            ("GSETTINGS_BACKEND", "keyfile"),
            ("GDK_BACKEND", ""),
            ("LIBGL_ALWAYS_SOFTWARE", "1"),
        ]);
        match shell {
            Shell::Gnome => desktop.start_gnome(&[])?,
            Shell::GnomeWithoutXwayland => desktop.start_gnome(&["--no-x11"])?,
            Shell::Sway => desktop.start_sway()?,
            Shell::Plasma => desktop.start_plasma()?,
        }
        desktop.wait_for_owner(TRAY_HOST, true)?;
        Ok(desktop)
    }

    fn set<const N: usize>(&mut self, variables: [(&'static str, impl Into<OsString>); N]) {
        (self.overrides).extend(variables.map(|(name, value)| (name, value.into())));
    }

    fn start_gnome(&mut self, options: &[&str]) -> Result<()> {
        let system_bus = format!("unix:path={}", self.path("run/system-bus").display());
        self.serve_as_gdm(&system_bus)?;
        self.allow_service("org.gnome.Shell.Notifications")?;
        self.write(
            "home/.config/glib-2.0/settings/keyfile",
            "[org/gnome/shell]\nwelcome-dialog-last-shown-version='999'\n\
             enabled-extensions=['ubuntu-appindicators@ubuntu.com']\n\
             [org/gnome/desktop/interface]\nenable-animations=false\n\
             [org/gnome/desktop/session]\nidle-delay=uint32 0\n",
        )?;
        self.set([
            ("XDG_CURRENT_DESKTOP", "GNOME"),
            ("XDG_SESSION_TYPE", "wayland"),
        ]);
        let shell = self.spawn(
            self.command("gnome-shell")
                .args(["--nested", "--wayland", "--wayland-display=wayland-rig"])
                .args(options)
                .env("DBUS_SYSTEM_BUS_ADDRESS", system_bus)
                .env("MUTTER_DEBUG_DUMMY_MODE_SPECS", "1280x800"),
        )?;
        let has_started = || Some(shell.output()).filter(|log| log.contains("GNOME Shell started"));
        let log = eventually("GNOME Shell", has_started).with_context(|| shell.output())?;
        self.keep_part("gnome-shell", shell);

        let after = log.split_once("public X11 display ").unwrap_or_default().1;
        let files = std::fs::read_dir(self.path("run"))?
            .flatten()
            .map(|file| file.path());
        let mut keys = files.filter(|file| file.to_string_lossy().contains("Xwaylandauth"));
        self.set([("XAUTHORITY", keys.next().unwrap_or_default())]);
        let display = after.split([',', ' ']).next().unwrap_or_default();
        self.set([("WAYLAND_DISPLAY", "wayland-rig"), ("DISPLAY", display)]);
        self.click_at(20, 780, 2)?;
        self.set_overview(false)
    }

    fn set_overview(&self, shown: bool) -> Result<()> {
        let shell = self.proxy("org.gnome.Shell", "/org/gnome/Shell", "org.gnome.Shell")?;
        Ok(shell.set_property("OverviewActive", shown)?)
    }

    fn serve_as_gdm(&self, address: &str) -> Result<()> {
        let settings = std::fs::read_to_string(self.path("bus.conf"))?;
        let settings = self.write(
            "system-bus.conf",
            &settings.replace(&self.bus_address(), address),
        )?;
        let mut daemon = self.command("dbus-daemon");
        let daemon = self.spawn(daemon.args(["--nofork", "--config-file"]).arg(settings))?;
        self.keep_part("system-bus", daemon);
        let serve = || -> zbus::Result<Connection> {
            connection::Builder::address(address)?
                .name("org.gnome.DisplayManager")?
                .serve_at("/org/gnome/DisplayManager/Manager", Gdm)?
                .build()
        };
        // The connection is left open. It ends when the test's system bus does.
        std::mem::forget(eventually("the system bus", || serve().ok())?);
        Ok(())
    }

    /// GNOME's screen shield, behind which its extensions are off.
    pub fn lock_screen(&self, locked: bool) -> Result<()> {
        let name = "org.gnome.Shell.ScreenShield";
        let shield = self.proxy(name, "/org/gnome/ScreenSaver", "org.gnome.ScreenSaver")?;
        shield.call::<_, _, ()>("SetActive", &(locked,))?;
        self.wait_for_owner(TRAY_HOST, !locked)
    }

    fn start_sway(&mut self) -> Result<()> {
        let settings = format!(
            "output * resolution 1280x800\nxwayland disable\nfocus_follows_mouse no\n\
             bindsym Ctrl+Alt+y exec ROOMKEY_HOME=\"$(cat $XDG_RUNTIME_DIR/home)\" {} copy\n",
            program("roomkey").display()
        );
        let settings = self.write("sway.conf", &settings)?;
        self.set([
            ("XDG_CURRENT_DESKTOP", "sway"),
            ("XDG_SESSION_TYPE", "wayland"),
        ]);
        let backend = [("WLR_BACKENDS", "x11"), ("WLR_RENDERER", "pixman")];
        let sway = self.spawn(self.command("sway").arg("-c").arg(settings).envs(backend))?;
        eventually("sway", || self.path("run/wayland-1").exists().then_some(()))
            .with_context(|| sway.output())?;
        self.keep_part("sway", sway);
        self.set([("WAYLAND_DISPLAY", "wayland-1"), ("DISPLAY", "")]);

        let mako = self.spawn(&mut self.command("mako"))?;
        self.keep_service("org.freedesktop.Notifications", mako)?;
        let bar = self.write(
            "waybar.json",
            r#"{"height": 30, "modules-right": ["tray"]}"#,
        )?;
        let bar = self.spawn(self.command("waybar").arg("-c").arg(bar))?;
        self.keep_service(TRAY_HOST, bar)?;
        self.click_at(20, 780, 2)
    }

    /// Names the home that sway's key acts on.
    pub fn bind_key_to(&self, home: &std::path::Path) -> Result<()> {
        self.write("run/home", &home.to_string_lossy()).map(drop)
    }

    fn start_plasma(&mut self) -> Result<()> {
        self.set([
            ("XDG_CURRENT_DESKTOP", "KDE"),
            ("KDE_FULL_SESSION", "true"),
            ("KDE_SESSION_VERSION", "5"),
            ("QT_QUICK_BACKEND", "software"),
            ("KWIN_COMPOSE", "N"),
        ]);
        let activities = format!(
            "/usr/lib/{}-linux-gnu/libexec/kactivitymanagerd",
            std::env::consts::ARCH
        );
        for (program, name) in [
            ("kwin_x11", "org.kde.KWin"),
            (&activities, "org.kde.ActivityManager"),
            ("kded5", "org.kde.kded5"),
            ("plasmashell", "org.kde.klipper"),
        ] {
            let process = self.spawn(&mut self.command(program))?;
            self.keep_service(name, process)?;
        }
        self.wait_for_owner("org.freedesktop.Notifications", true)
    }

    /// Opens a program of this desktop's own kind, and waits until it has the focus.
    pub fn open_editor(&self) -> Result<Process> {
        let script = self.write("editor.py", include_str!("editor.py"))?;
        let _ = std::fs::remove_file(self.path("pasted.focus"));
        let editor = self.spawn(
            self.command("/usr/bin/python3")
                .arg(script)
                .arg(self.path("pasted")),
        )?;
        eventually("the editor to have the focus", || {
            self.editor_has_focus().then_some(())
        })?;
        Ok(editor)
    }

    pub fn editor_has_focus(&self) -> bool {
        std::fs::read_to_string(self.path("pasted.focus")).is_ok_and(|it| it == "True")
    }

    /// What Ctrl+V gives in the editor.
    pub fn paste_in_editor(&self) -> Result<String> {
        let file = self.path("pasted");
        eventually("a paste", || {
            let _ = std::fs::remove_file(&file);
            self.press("ctrl+v").ok()?;
            poll(Duration::from_secs(5), || {
                std::fs::read_to_string(&file).ok()
            })
        })
    }

    /// How many icons the panel lists.
    pub fn tray_icons(&self) -> Result<usize> {
        let watcher = self.proxy(TRAY_HOST, "/StatusNotifierWatcher", TRAY_HOST)?;
        Ok(watcher
            .get_property::<Vec<String>>("RegisteredStatusNotifierItems")?
            .len())
    }
}
