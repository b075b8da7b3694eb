//! The X server: windows, keyboard, pointer and screenshots.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::{Desktop, eventually};

const MAX_CLIENTS: usize = 64;

/// A top-level window.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Window(String);

impl Desktop {
    pub(super) fn start_display(&self) -> Result<String> {
        // The server picks a free display itself, and prints its number when it is ready.
        let server = self.spawn(self.command("Xvfb").args([
            "-displayfd",
            "1",
            "-screen",
            "0",
            "1440x960x24",
            "-dpi",
            "96",
            "-nolisten",
            "tcp",
            "-noreset",
            "-fbdir",
            &self.path("run").to_string_lossy(),
            "-maxclients",
            &MAX_CLIENTS.to_string(),
        ]))?;
        let number = eventually("the X server", || {
            let output = server.output();
            let mut lines = output.split_inclusive('\n');
            lines.find_map(|line| line.strip_suffix('\n')?.parse::<u32>().ok())
        })
        .with_context(|| server.output())?;
        self.keep_part("Xvfb", server);
        Ok(format!(":{number}"))
    }

    pub(super) fn start_window_manager(&self) -> Result<()> {
        let process = self.spawn(
            self.command("xfwm4")
                .args(["--sm-client-disable", "--compositor=off"]),
        )?;
        eventually("the window manager", || {
            self.run("xdotool", &["get_num_desktops"]).ok()
        })
        .with_context(|| process.output())?;
        self.keep_part("xfwm4", process);
        Ok(())
    }

    /// Takes every free client slot of the X server, until the result is dropped. A running
    /// program keeps its windows, but cannot make the new connection that a clipboard needs.
    pub fn crowd_display(&self) -> Result<Vec<UnixStream>> {
        const HELLO: [u8; 12] = [b'l', 0, 11, 0, 0, 0, 0, 0, 0, 0, 0, 0];
        let display = self.display.as_ref().context("there is no display")?;
        let socket = format!("/tmp/.X11-unix/X{}", &display[1..]);
        let mut crowd = Vec::new();
        for _ in 0..=MAX_CLIENTS {
            let mut client = UnixStream::connect(&socket)?;
            let mut accepted = [0];
            let greeting = client
                .write_all(&HELLO)
                .and_then(|()| client.read_exact(&mut accepted));
            if greeting.is_err() || accepted != [1] {
                return Ok(crowd);
            }
            crowd.push(client);
        }
        bail!("the X server took more clients than its limit")
    }

    /// The visible window whose title starts with `title`.
    pub fn window(&self, title: &str) -> Option<Window> {
        let pattern = format!("^{title}");
        let found = self
            .run("xdotool", &["search", "--onlyvisible", "--name", &pattern])
            .ok()?;
        found.lines().next().map(|id| Window(id.into()))
    }

    pub fn wait_for_window(&self, title: &str) -> Result<Window> {
        eventually(&format!("the window {title:?}"), || self.window(title))
    }

    pub fn focus(&self, window: &Window) -> Result<()> {
        self.xdotool(&["windowactivate", "--sync", &window.0])
    }

    /// Closes a window as the user would, through the window manager.
    pub fn close(&self, window: &Window) -> Result<()> {
        self.focus(window)?;
        self.press("alt+F4")?;
        eventually("the window to go", || {
            self.xdotool(&["getwindowname", &window.0]).err().map(drop)
        })
    }

    /// Presses Enter in the window whose title starts so, until it has gone or has another title.
    pub fn submit_form_on(&self, title: &str) -> Result<()> {
        let window = self.wait_for_window(title)?;
        eventually(&format!("the form on {title:?} to be sent"), || {
            // Its title is set before its page can take a key.
            std::thread::sleep(Duration::from_millis(700));
            if self.window(title).is_some() {
                self.xdotool(&["windowactivate", &window.0, "sleep", "0.2", "key", "Return"])
                    .ok()?;
                std::thread::sleep(Duration::from_millis(300));
            }
            self.window(title).is_none().then_some(())
        })
    }

    /// Types into whatever has the focus.
    pub fn type_text(&self, text: &str) -> Result<()> {
        self.xdotool(&["type", "--delay", "20", "--", text])
    }

    /// Presses a key or a combination, such as `Tab`, `Return` or `ctrl+alt+t`.
    pub fn press(&self, keys: &str) -> Result<()> {
        self.xdotool(&["key", keys])
    }

    /// Clicks a point of the screen with button 1 (left), 2 or 3 (right).
    pub fn click_at(&self, x: u32, y: u32, button: u8) -> Result<()> {
        let [x, y, button] = [x, y, button.into()].map(|number| number.to_string());
        self.xdotool(&["mousemove", &x, &y, "click", &button])
    }

    /// Saves the whole screen as a PNG.
    pub fn screenshot(&self, file: &Path) -> Result<()> {
        let file = file.to_string_lossy();
        self.on_screen("import", &["-silent", "-window", "root", &file])
    }

    fn xdotool(&self, arguments: &[&str]) -> Result<()> {
        self.on_screen("xdotool", arguments)
    }

    /// On the X server itself, also when a compositor runs inside it.
    fn on_screen(&self, program: &str, arguments: &[&str]) -> Result<()> {
        let display = format!("DISPLAY={}", self.display.as_deref().unwrap_or_default());
        self.run("env", &[&[&display, program], arguments].concat())
            .map(drop)
    }
}
