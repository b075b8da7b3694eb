//! The real desktop portal, with GNOME's or KDE's proxy settings.

use std::fs;
use std::path::PathBuf;

use crate::desktop::{Desktop, Process};
use crate::programs::{ScratchHome, wait_until};

pub struct Portal<'a> {
    desktop: &'a Desktop,
    name: &'static str,
    _processes: [Process; 2],
}

impl<'a> Portal<'a> {
    /// `name` is `GNOME` or `KDE`, as in `XDG_CURRENT_DESKTOP`. `home` is put on that desktop.
    pub fn start(
        desktop: &'a Desktop,
        name: &'static str,
        home: &mut ScratchHome,
        script: &str,
    ) -> Self {
        let variables = [
            ("XDG_CURRENT_DESKTOP", name),
            ("GSETTINGS_BACKEND", "keyfile"),
            ("KDE_FULL_SESSION", if name == "KDE" { "true" } else { "" }),
        ];
        for (variable, value) in variables {
            home.set(variable, value);
        }
        write_settings(desktop, name, script);
        let start = |program: &str, service: &str| {
            let mut command = home.command(format!("/usr/libexec/{program}"));
            desktop.apply(&mut command).envs(variables);
            let process = desktop.spawn(&mut command).expect("the portal starts");
            desktop
                .wait_for_owner(service, true)
                .expect("the portal comes up");
            process
        };
        Self {
            desktop,
            name,
            _processes: [
                start("glib-pacrunner", "org.gtk.GLib.PACRunner"),
                start("xdg-desktop-portal", "org.freedesktop.portal.Desktop"),
            ],
        }
    }

    /// As a VPN client does. Returns once the portal names `proxy`.
    pub fn change_script(&self, script: &str, proxy: &str) {
        write_settings(self.desktop, self.name, script);
        let call = "call --session -d org.freedesktop.portal.Desktop -o /org/freedesktop/portal/desktop \
            -m org.freedesktop.portal.ProxyResolver.Lookup https://cr.test/";
        let call: Vec<&str> = call.split_whitespace().collect();
        wait_until("the portal to follow", || {
            self.desktop
                .run("gdbus", &call)
                .is_ok_and(|list| list.contains(proxy))
        });
    }
}

fn write_settings(desktop: &Desktop, name: &str, script: &str) {
    let (file, text) = match name {
        "KDE" => (
            "kioslaverc",
            format!("[Proxy Settings]\nProxyType=2\nProxy Config Script={script}\n"),
        ),
        _ => (
            "glib-2.0/settings/keyfile",
            format!("[system/proxy]\nmode='auto'\nautoconfig-url='{script}'\n"),
        ),
    };
    let file: PathBuf = desktop.home().join(".config").join(file);
    fs::create_dir_all(file.parent().expect("a folder")).expect("the home is ours");
    let draft = file.with_extension("new");
    fs::write(&draft, text).expect("the home is ours");
    fs::rename(draft, file).expect("the home is ours");
}
