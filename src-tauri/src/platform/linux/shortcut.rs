//! A global shortcut on Wayland, which only the desktop portal can give.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use roomkey_protocol::internal::{Code, Failure};
use zbus::blocking::{Connection, MessageIterator, Proxy};
use zbus::zvariant::{ObjectPath, OwnedValue, Value};

use crate::shell::Shell;

const PORTAL: &str = "org.freedesktop.portal.Desktop";
const PATH: &str = "/org/freedesktop/portal/desktop";
const SHORTCUTS: &str = "org.freedesktop.portal.GlobalShortcuts";
const ID: &str = "copy-token";

type Results = HashMap<String, OwnedValue>;

/// Dropping it closes its connection, and the portal then gives the keys up.
pub struct Binding(Arc<Mutex<Option<Connection>>>);

impl Drop for Binding {
    fn drop(&mut self) {
        if let Some(bus) = self.0.lock().unwrap_or_else(PoisonError::into_inner).take() {
            let _ = bus.close();
        }
    }
}

/// None under X11. The desktop may ask the user, so a refusal comes later, as a condition.
pub fn ask_for_shortcut(
    shell: &Arc<Shell>,
    keys: &str,
    pressed: impl Fn() + Send + 'static,
) -> Option<Binding> {
    // A key grabbed through Xwayland is seen only while an X11 window has the focus.
    std::env::var_os("WAYLAND_DISPLAY").filter(|name| !name.is_empty())?;
    let bus = Connection::session().ok();
    let held = Arc::new(Mutex::new(bus.clone()));
    let (shell, trigger, wanted) = (shell.clone(), trigger(keys), held.clone());
    std::thread::spawn(move || {
        let id = &shell.app.config().identifier;
        let cause = match bus.map(|bus| serve(&bus, id, &trigger, pressed)) {
            Some(Ok(())) => "The desktop did not grant the global shortcut.",
            _ => "Wayland does not let Roomkey set a global shortcut on this desktop.",
        };
        if wanted
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .is_some()
        {
            let next =
                "Remove it here, and bind `roomkey copy` in your desktop's keyboard settings.";
            shell
                .keeper
                .report(Failure::new(Code::Shortcut, cause, next));
        }
    });
    Some(Binding(held))
}

/// `Ctrl+Super+K` as the shortcuts specification writes it: `CTRL+LOGO+k`.
fn trigger(keys: &str) -> String {
    let name = |key: &str| match key.trim().to_lowercase().as_str() {
        "ctrl" | "control" => "CTRL".into(),
        "alt" | "option" => "ALT".into(),
        "shift" => "SHIFT".into(),
        "super" | "cmd" | "command" => "LOGO".into(),
        function if function.len() > 1 && function.starts_with('f') => function.to_uppercase(),
        other => other
            .trim_start_matches("key")
            .trim_start_matches("digit")
            .to_owned(),
    };
    keys.split('+').map(name).collect::<Vec<String>>().join("+")
}

/// Returns Ok if the desktop or the user says no, or takes the shortcut back.
fn serve(bus: &Connection, app: &str, trigger: &str, pressed: impl Fn()) -> zbus::Result<()> {
    let options = |pairs: &[(&'static str, &str)]| -> HashMap<&str, Value> {
        pairs
            .iter()
            .map(|(name, text)| (*name, text.to_string().into()))
            .collect()
    };
    // Newer portals want to be told who an unsandboxed app is; older ones have no such call.
    let registry = Some("org.freedesktop.host.portal.Registry");
    let _ = bus.call_method(
        Some(PORTAL),
        PATH,
        registry,
        "Register",
        &(app, options(&[])),
    );

    let rule = format!("type='signal',sender='{PORTAL}'");
    let mut signals = MessageIterator::for_match_rule(rule.as_str(), bus, None)?;
    let mut next = |names: &[&str]| {
        let is_named = |it: &zbus::Message| {
            it.header()
                .member()
                .is_some_and(|it| names.contains(&it.as_str()))
        };
        signals.by_ref().map_while(Result::ok).find(is_named)
    };
    let mut granted = || {
        let (code, results) = next(&["Response"])?
            .body()
            .deserialize::<(u32, Results)>()
            .ok()?;
        (code == 0).then_some(results)
    };
    let portal = Proxy::new(bus, PORTAL, PATH, SHORTCUTS)?;

    let tokens = options(&[
        ("handle_token", "create"),
        ("session_handle_token", "roomkey"),
    ]);
    portal.call_method("CreateSession", &(tokens,))?;
    let session = granted().and_then(|results| match &**results.get("session_handle")? {
        Value::ObjectPath(path) => Some(path.to_string()),
        text => String::try_from(text).ok(),
    });
    let Some(session) = session else {
        return Ok(());
    };
    let shortcut = options(&[
        ("description", "Copy the token"),
        ("preferred_trigger", trigger),
    ]);
    let (session, token) = (
        ObjectPath::try_from(session)?,
        options(&[("handle_token", "bind")]),
    );
    portal.call_method("BindShortcuts", &(session, vec![(ID, shortcut)], "", token))?;
    if granted().is_some() {
        while next(&["Activated", "Closed"])
            .is_some_and(|it| it.header().member().is_some_and(|it| it == "Activated"))
        {
            pressed();
        }
    }
    Ok(())
}
