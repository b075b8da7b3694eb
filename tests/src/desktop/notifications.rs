//! A real notification daemon (dunst), and a record of what programs send to it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};
use zbus::blocking::{MessageIterator, fdo::MonitoringProxy};
use zbus::zvariant::OwnedValue;

use super::{Desktop, eventually};

const NAME: &str = "org.freedesktop.Notifications";

/// Notifications stay up, oldest first, so that a slow test can still click one.
const CONFIG: &str = r##"[global]
font = DejaVu Sans 10
markup = full
width = 380
origin = top-right
offset = 12x12
sort = no
stack_duplicates = false
show_indicators = false
show_age_threshold = -1
max_icon_size = 32
frame_width = 1
mouse_left_click = do_action, close_current
[everything]
summary = "*"
timeout = 0
background = "#26282e"
foreground = "#f2f3f5"
frame_color = "#55585f"
"##;

/// One notification, as it was sent: markup in the body is still escaped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notification {
    pub app: String,
    pub title: String,
    pub body: String,
}

#[derive(Clone, Default)]
pub(super) struct Record(Arc<Mutex<Vec<Notification>>>);

impl Record {
    fn all(&self) -> MutexGuard<'_, Vec<Notification>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

type NotifyArguments = (
    String,
    u32,
    String,
    String,
    String,
    Vec<String>,
    HashMap<String, OwnedValue>,
    i32,
);

impl Desktop {
    /// Listens on the bus, because dunst lists a notification only once it is closed.
    pub(super) fn record_notifications(&self) -> Result<()> {
        let monitor = self.connect()?;
        let messages = MessageIterator::from(&monitor);
        let rule = format!("type='method_call',interface='{NAME}',member='Notify'");
        MonitoringProxy::new(&monitor)?.become_monitor(&[rule.as_str().try_into()?], 0)?;
        let record = self.notifications.clone();
        std::thread::spawn(move || {
            for message in messages.map_while(Result::ok) {
                if let Ok((app, _, _, title, body, ..)) =
                    message.body().deserialize::<NotifyArguments>()
                {
                    record.all().push(Notification { app, title, body });
                }
            }
        });
        Ok(())
    }

    pub fn start_notifications(&self) -> Result<()> {
        let config = self.write("dunstrc", CONFIG)?;
        let daemon = self.spawn(self.command("dunst").arg("-config").arg(config))?;
        self.keep_service(NAME, daemon)
    }

    pub fn stop_notifications(&self) -> Result<()> {
        self.stop_service(NAME)
    }

    /// Every notification sent so far, oldest first.
    pub fn notifications(&self) -> Vec<Notification> {
        self.notifications.all().clone()
    }

    /// Waits for a notification with `text` in its title or body, and returns the newest.
    pub fn wait_for_notification(&self, text: &str) -> Result<Notification> {
        eventually(&format!("a notification that says {text:?}"), || {
            let mut all = self.notifications().into_iter();
            all.rfind(|one| one.title.contains(text) || one.body.contains(text))
        })
        .with_context(|| format!("these were sent: {:#?}", self.notifications()))
    }

    /// Clicks the newest notification on screen.
    pub fn click_notification(&self) -> Result<()> {
        let (x, y) = eventually("the notifications to be drawn", || {
            let before = self.corner_of_notifications()?;
            // The stack grows a moment after a notification is sent.
            std::thread::sleep(Duration::from_millis(500));
            (self.corner_of_notifications()? == before).then_some(before)
        })?;
        self.click_at(x + 100, y - 12, 1)
    }

    /// The bottom left corner of the stack, where the newest one is.
    fn corner_of_notifications(&self) -> Option<(u32, u32)> {
        let query = [
            "search",
            "--onlyvisible",
            "--class",
            "Dunst",
            "getwindowgeometry",
            "--shell",
        ];
        let geometry = self.run("xdotool", &query).ok()?;
        let value = |name| -> Option<u32> {
            geometry
                .lines()
                .find_map(|line| line.strip_prefix(name))?
                .parse()
                .ok()
        };
        Some((value("X=")?, value("Y=")? + value("HEIGHT=")?))
    }

    /// Takes all notifications off the screen. They stay in [`Desktop::notifications`].
    pub fn close_notifications(&self) -> Result<()> {
        self.run("dunstctl", &["close-all"])?;
        Ok(())
    }
}
