//! A real panel (Xfce's), and the tray icon and menu as that panel sees them.

use std::collections::HashMap;

use anyhow::{Context, Result};
use zbus::blocking::Proxy;
use zbus::zvariant::{OwnedObjectPath, OwnedValue, Value};

use super::{Desktop, eventually};

const WATCHER: &str = "org.kde.StatusNotifierWatcher";

/// One panel in the top left corner that holds nothing but the tray.
const PANEL_SETTINGS: &str = r#"<channel name="xfce4-panel" version="1.0">
  <property name="configver" type="int" value="2"/>
  <property name="panels" type="array">
    <value type="int" value="1"/>
    <property name="dark-mode" type="bool" value="true"/>
    <property name="panel-1" type="empty">
      <property name="position" type="string" value="p=6;x=0;y=0"/>
      <property name="position-locked" type="bool" value="true"/>
      <property name="length" type="uint" value="100"/>
      <property name="size" type="uint" value="32"/>
      <property name="plugin-ids" type="array"><value type="int" value="1"/></property>
    </property>
  </property>
  <property name="plugins" type="empty">
    <property name="plugin-1" type="string" value="systray">
      <property name="square-icons" type="bool" value="true"/>
    </property>
  </property>
</channel>"#;

type Layout = (i32, HashMap<String, OwnedValue>, Vec<OwnedValue>);
type Pixmaps = Vec<(i32, i32, Vec<u8>)>;

/// One line of the menu. Separators are left out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MenuItem {
    /// As the user reads it.
    pub label: String,
    pub enabled: bool,
    pub children: Vec<MenuItem>,
    id: i32,
}

/// An icon in the panel.
pub struct Tray {
    item: Proxy<'static>,
    menu: Proxy<'static>,
}

impl Desktop {
    pub fn start_panel(&self) -> Result<()> {
        let settings = "home/.config/xfce4/xfconf/xfce-perchannel-xml/xfce4-panel.xml";
        self.write(settings, PANEL_SETTINGS)?;
        let panel = self.spawn(
            self.command("xfce4-panel")
                .args(["--sm-client-disable", "--disable-wm-check"]),
        )?;
        self.keep_service(WATCHER, panel)
    }

    pub fn stop_panel(&self) -> Result<()> {
        self.stop_service(WATCHER)
    }

    /// Waits for an icon with a menu to appear in the panel, and returns the newest.
    pub fn tray(&self) -> Result<Tray> {
        let watcher = self.proxy(WATCHER, "/StatusNotifierWatcher", WATCHER)?;
        eventually("an icon in the tray", || {
            let items: Vec<String> = watcher.get_property("RegisteredStatusNotifierItems").ok()?;
            items.iter().rev().find_map(|item| self.tray_at(item).ok())
        })
    }

    fn tray_at(&self, address: &str) -> Result<Tray> {
        let (name, path) = match address.find('/') {
            Some(slash) => address.split_at(slash),
            None => (address, "/StatusNotifierItem"),
        };
        let name = name.trim_end_matches('@');
        let item = self.proxy(name, path, "org.kde.StatusNotifierItem")?;
        let menu: OwnedObjectPath = item.get_property("Menu")?;
        let menu = self.proxy(name, &menu, "com.canonical.dbusmenu")?;
        Ok(Tray { item, menu })
    }

    /// Opens the first icon's menu on screen, with the pointer.
    pub fn show_tray_menu(&self) -> Result<()> {
        self.click_at(16, 16, 3)
    }
}

impl Tray {
    pub fn menu(&self) -> Result<Vec<MenuItem>> {
        let (_revision, root): (u32, Layout) =
            self.menu.call("GetLayout", &(0, -1, Vec::<&str>::new()))?;
        items(root.2)
    }

    /// The labels of the menu's top level.
    pub fn labels(&self) -> Result<Vec<String>> {
        Ok(self.menu()?.into_iter().map(|item| item.label).collect())
    }

    /// Waits for a label of the top level that holds `text`, and returns it.
    pub fn wait_for_label(&self, text: &str) -> Result<String> {
        eventually(&format!("{text:?} in the tray menu"), || {
            let mut labels = self.labels().ok()?.into_iter();
            labels.find(|label| label.contains(text))
        })
        .with_context(|| format!("the menu is {:#?}", self.labels()))
    }

    /// Waits for an enabled item whose label starts with `label`, and clicks it.
    pub fn click(&self, label: &str) -> Result<()> {
        self.click_in(&[label])
    }

    /// The same, through submenus: `&["staging", "Copy token"]`.
    pub fn click_in(&self, path: &[&str]) -> Result<()> {
        eventually(&format!("{path:?} in the tray menu"), || {
            let (mut level, mut id) = (self.menu().ok()?, 0);
            for label in path {
                let found = |item: &MenuItem| item.enabled && item.label.starts_with(label);
                let item = level.into_iter().find(found)?;
                (level, id) = (item.children, item.id);
            }
            // This fails if the menu changed shape since it was read.
            let event = (id, "clicked", Value::from(0), 0_u32);
            match self.menu.call::<_, _, ()>("Event", &event) {
                // After Quit the app may be gone before it answers.
                Err(zbus::Error::MethodError(name, ..)) if name.ends_with(".NoReply") => Some(()),
                answer => answer.ok(),
            }
        })
        .with_context(|| format!("the menu is {:#?}", self.labels()))
    }

    /// A left click on the icon.
    pub fn activate(&self) -> Result<()> {
        Ok(self.item.call("Activate", &(0, 0))?)
    }

    /// The icon's pixels, for telling one icon from another.
    pub fn icon(&self) -> Result<Vec<u8>> {
        let mut sizes: Pixmaps = self.item.get_property("IconPixmap")?;
        Ok(sizes.pop().context("the tray has no icon")?.2)
    }

    pub fn tooltip(&self) -> Result<String> {
        let (_, _, _, text): (String, Pixmaps, String, String) =
            self.item.get_property("ToolTip")?;
        Ok(text)
    }
}

fn items(children: Vec<OwnedValue>) -> Result<Vec<MenuItem>> {
    let mut found = Vec::new();
    for child in children {
        let (id, properties, children): Layout = child.try_into()?;
        let Some(label) = properties.get("label") else {
            continue;
        };
        // A lone underscore marks a shortcut key, and a doubled one stands for itself.
        let parts = <&str>::try_from(label)?.split("__");
        let parts: Vec<String> = parts.map(|part| part.replace('_', "")).collect();
        found.push(MenuItem {
            label: parts.join("_"),
            enabled: properties.get("enabled").map_or(Ok(true), bool::try_from)?,
            children: items(children)?,
            id,
        });
    }
    Ok(found)
}
