//! The real desktop portal, in front of a stand-in for the part that a Wayland desktop brings.

use std::collections::HashMap;
use std::sync::mpsc::{Sender, channel};

use anyhow::Result;
use roomkey_protocol::internal::Code;
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::{PATIENCE, program, wait_until};
use zbus::zvariant::{OwnedObjectPath, OwnedValue};

use crate::app::{App, LONG};

const NAME: &str = "org.freedesktop.impl.portal.desktop.rig";
const PATH: &str = "/org/freedesktop/portal/desktop";
const INTERFACE: &str = "org.freedesktop.impl.portal.GlobalShortcuts";

type Options = HashMap<String, OwnedValue>;

/// It grants every shortcut but Ctrl+Alt+N.
struct Backend(Sender<(OwnedObjectPath, String, String)>);

#[zbus::interface(name = "org.freedesktop.impl.portal.GlobalShortcuts")]
impl Backend {
    fn create_session(
        &self,
        _r: OwnedObjectPath,
        _s: OwnedObjectPath,
        _a: String,
        _o: Options,
    ) -> (u32, Options) {
        (0, Options::new())
    }

    fn bind_shortcuts(
        &self,
        _request: OwnedObjectPath,
        session: OwnedObjectPath,
        mut shortcuts: Vec<(String, Options)>,
        _parent: String,
        _options: Options,
    ) -> (u32, Options) {
        let (id, mut shortcut) = shortcuts.remove(0);
        let trigger = String::try_from(shortcut.remove("preferred_trigger").unwrap()).unwrap();
        let code = u32::from(trigger == "CTRL+ALT+n");
        self.0.send((session, id, trigger)).unwrap();
        (code, Options::new())
    }
}

#[test]
fn on_wayland_the_shortcut_is_the_portals_and_a_refusal_or_no_portal_is_told() -> Result<()> {
    let mut app = App::prepare(Parts::ALL, LONG)?;
    let mut tray = app.home.command(program("roomkey-tray"));
    app.desktop
        .apply(&mut tray)
        .arg("--hidden")
        .env("WAYLAND_DISPLAY", "absent");
    app.process = Some(app.desktop.spawn(&mut tray)?);
    wait_until("the tray app to listen", || app.home.has_keeper());
    app.sign_in("dev");
    let choose = |keys: &str| app.change_settings(|it| it.copy_shortcut = Some(keys.into()));
    choose("Ctrl+Alt+T")?;
    app.wait_for_condition(Code::Shortcut, "Wayland does not let");

    let (bus, (bound, bindings)) = (app.desktop.bus()?, channel());
    bus.object_server().at(PATH, Backend(bound))?;
    bus.request_name(NAME)?;
    let folder = app.desktop.home();
    let listing = format!("[portal]\nDBusName={NAME}\nInterfaces={INTERFACE}\nUseIn=XFCE\n");
    std::fs::write(folder.join("rig.portal"), listing)?;
    let mut portal = app.desktop.command("/usr/libexec/xdg-desktop-portal");
    let _portal = app
        .desktop
        .spawn(portal.env("XDG_DESKTOP_PORTAL_DIR", folder))?;
    app.desktop
        .wait_for_owner("org.freedesktop.portal.Desktop", true)?;

    choose("Ctrl+Alt+N")?;
    app.wait_for_condition(Code::Shortcut, "did not grant");
    choose("Ctrl+Super+K")?;
    bindings.recv_timeout(PATIENCE)?;
    let (session, id, trigger) = bindings.recv_timeout(PATIENCE)?;
    assert_eq!(trigger, "CTRL+LOGO+k");
    wait_until("a press to copy", || {
        let press = (&session, &id, 0_u64, Options::new());
        bus.emit_signal(None::<&str>, PATH, INTERFACE, "Activated", &press)
            .unwrap();
        app.desktop.clipboard().is_some()
    });
    assert_eq!(app.call_with(&app.copied_token())?, 200);
    app.wait_for_no_condition(Code::Shortcut);
    Ok(())
}
