//! The private session bus.

use anyhow::{Context, Result};
use zbus::blocking::{Connection, Proxy, connection, fdo::DBusProxy, proxy};

use super::{Desktop, Process, eventually};

/// The panel and the window manager read their settings from this service. It is the only one
/// the bus may start: any other would bring back a part that a test left out.
const SETTINGS_SERVICE: &str = "/usr/share/dbus-1/services/org.xfce.Xfconf.service";

impl Desktop {
    pub(super) fn bus_address(&self) -> String {
        format!("unix:path={}", self.path("run/bus").display())
    }

    pub(super) fn start_bus(&self) -> Result<Connection> {
        let service = std::fs::read_to_string(SETTINGS_SERVICE)
            .context("xfconf is missing; `cargo xtask test` installs what the tests need")?;
        self.write("services/org.xfce.Xfconf.service", &service)?;
        let config = self.write(
            "bus.conf",
            &format!(
                r#"<busconfig>
  <type>session</type>
  <listen>{}</listen>
  <auth>EXTERNAL</auth>
  <servicedir>{}</servicedir>
  <policy context="default">
    <allow send_destination="*" eavesdrop="true"/>
    <allow eavesdrop="true"/>
    <allow own="*"/>
  </policy>
</busconfig>"#,
                self.bus_address(),
                self.path("services").display()
            ),
        )?;
        let daemon = self.spawn(
            self.command("dbus-daemon")
                .args(["--nofork", "--config-file"])
                .arg(config),
        )?;
        let bus = eventually("the session bus", || self.connect().ok())
            .with_context(|| daemon.output())?;
        self.keep_part("dbus-daemon", daemon);
        Ok(bus)
    }

    /// Lets the bus start this installed service when it is called.
    pub(super) fn allow_service(&self, name: &str) -> Result<()> {
        let service =
            std::fs::read_to_string(format!("/usr/share/dbus-1/services/{name}.service"))?;
        self.write(&format!("services/{name}.service"), &service)?;
        Ok(DBusProxy::new(self.bus()?)?.reload_config()?)
    }

    pub(super) fn connect(&self) -> Result<Connection> {
        Ok(connection::Builder::address(self.bus_address().as_str())?.build()?)
    }

    /// A connection to the session bus.
    pub fn bus(&self) -> Result<&Connection> {
        self.bus.as_ref().context("this desktop has no session bus")
    }

    pub(super) fn proxy(&self, name: &str, path: &str, interface: &str) -> Result<Proxy<'static>> {
        Ok(proxy::Builder::new(self.bus()?)
            .destination(name.to_owned())?
            .path(path.to_owned())?
            .interface(interface.to_owned())?
            .cache_properties(zbus::proxy::CacheProperties::No)
            .build()?)
    }

    /// Keeps `process` as the part that serves `name`, once it does.
    pub(super) fn keep_service(&self, name: &'static str, process: Process) -> Result<()> {
        self.wait_for_owner(name, true)
            .with_context(|| process.output())?;
        self.keep_part(name, process);
        Ok(())
    }

    pub(super) fn stop_service(&self, name: &str) -> Result<()> {
        self.signal_part(name, rustix::process::Signal::TERM);
        self.wait_for_owner(name, false)
    }

    pub fn wait_for_owner(&self, name: &str, owned: bool) -> Result<()> {
        let bus = DBusProxy::new(self.bus()?)?;
        let change = if owned { "appear on" } else { "leave" };
        eventually(&format!("{name} to {change} the bus"), || {
            (bus.name_has_owner(name.try_into().ok()?).ok()? == owned).then_some(())
        })
    }
}
