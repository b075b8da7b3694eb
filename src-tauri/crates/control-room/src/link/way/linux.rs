//! The desktop portal, which follows GNOME's and KDE's settings and runs their scripts.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use url::Url;
use zbus::blocking::connection::Builder;

use super::found::{Found, Script};

/// An endless script never answers.
const GIVE_UP: Duration = Duration::from_secs(25);
const DIRECT: &str = "direct://";

/// Always empty, since the portal does not say when its settings change.
pub(super) fn stamp() -> String {
    String::new()
}

pub(super) fn look_up(server: &Url, meanwhile: &dyn Fn(Found)) -> Found {
    let Ok(bus) = Builder::session().and_then(|it| it.method_timeout(GIVE_UP).build()) else {
        return Found::default();
    };
    let address = script_address();
    let found = |entries, trouble| Found {
        entries,
        detected: address.as_deref() == Some(""),
        script: address
            .as_deref()
            .map(|address| Script::new(Some(address).filter(|it| !it.is_empty()), trouble)),
    };
    meanwhile(found(Vec::new(), Some(Script::LATE)));
    let reply = bus.call_method(
        Some("org.freedesktop.portal.Desktop"),
        "/org/freedesktop/portal/desktop",
        Some("org.freedesktop.portal.ProxyResolver"),
        "Lookup",
        &(server.as_str(),),
    );
    match reply.and_then(|reply| reply.body().deserialize::<Vec<String>>()) {
        Ok(list) if list == [DIRECT] => found(Vec::new(), Some(Script::SILENT)),
        Ok(list) => found(list.iter().map(|it| entry(it)).collect(), None),
        Err(zbus::Error::MethodError(name, ..)) if name.contains("Unknown") => {
            found(Vec::new(), Some(NO_PORTAL))
        }
        Err(zbus::Error::MethodError(..)) => found(Vec::new(), Some(Script::BROKEN)),
        Err(_) => found(Vec::new(), Some(Script::LATE)),
    }
}

const NO_PORTAL: &str = "was not run, since this desktop has no xdg-desktop-portal";

fn entry(url: &str) -> Option<String> {
    // GNOME's manual SOCKS proxy has no version.
    (url != DIRECT).then(|| url.replacen("socks://", "socks5://", 1))
}

/// The proxy script's address, which is only used in messages. Empty if the script is detected
/// automatically, None if there is no script.
fn script_address() -> Option<String> {
    let desktop = std::env::var("XDG_CURRENT_DESKTOP").ok()?;
    if desktop.contains("KDE") {
        let folder = std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from);
        let folder = folder.or_else(|| Some(std::env::home_dir()?.join(".config")))?;
        return kde_script(&std::fs::read_to_string(folder.join("kioslaverc")).ok()?);
    }
    let is_automatic = desktop.contains("GNOME") && gnome_setting("mode")? == "auto";
    is_automatic.then(|| gnome_setting("autoconfig-url"))?
}

fn gnome_setting(key: &str) -> Option<String> {
    let mut command = Command::new("gsettings");
    command.args(["get", "org.gnome.system.proxy", key]);
    let printed = command.stdin(Stdio::null()).output().ok()?.stdout;
    Some(
        str::from_utf8(&printed)
            .ok()?
            .trim()
            .trim_matches('\'')
            .to_owned(),
    )
}

fn kde_script(settings: &str) -> Option<String> {
    let value = |key| settings.lines().find_map(|line| line.strip_prefix(key));
    match value("ProxyType=")?.trim() {
        "2" => Some(value("Proxy Config Script=")?.trim().to_owned()),
        "3" => Some(String::new()),
        _ => None,
    }
}
