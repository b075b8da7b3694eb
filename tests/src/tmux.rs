//! A real terminal: a private tmux server with one shell in it.

use std::path::PathBuf;

use crate::programs::{Outcome, PATIENCE, ScratchHome, poll, program, tool};

pub struct Terminal<'a> {
    home: &'a ScratchHome,
    socket: PathBuf,
}

impl<'a> Terminal<'a> {
    pub fn bash(home: &'a ScratchHome) -> Self {
        Self::open(home, "bash", &["--norc", "--noprofile"])
    }

    pub fn open(home: &'a ScratchHome, shell: &str, options: &[&str]) -> Self {
        let terminal = Self {
            home,
            // Never the last terminal's, whose server may still be on its way out.
            socket: home.path().join(format!("tmux-{:08x}", fastrand::u32(..))),
        };
        let shell = tool(shell);
        let session = [
            "new-session",
            "-d",
            "-x",
            "160",
            "-y",
            "100",
            shell.to_str().unwrap(),
        ];
        terminal.tmux(&[&session, options].concat()).succeeds();
        terminal
    }

    fn tmux(&self, arguments: &[&str]) -> Outcome {
        let mut folders = vec![program("roomkey").parent().unwrap().to_owned()];
        folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
        let mut tmux = self.home.command(tool("tmux"));
        tmux.args(["-u", "-f", "/dev/null", "-S"])
            .arg(&self.socket)
            .args(arguments);
        tmux.env("PATH", std::env::join_paths(folders).unwrap());
        tmux.env("HOME", self.home.path())
            .env("LC_ALL", "C.UTF-8")
            .env_remove("TMUX");
        Outcome::of(tmux.current_dir(self.home.path()), "")
    }

    pub fn press(&self, key: &str) -> &Self {
        self.tmux(&["send-keys", key]).succeeds();
        self
    }

    pub fn write(&self, text: &str) -> &Self {
        self.tmux(&["send-keys", "-l", "--", text]).succeeds();
        self
    }

    pub fn enter(&self, text: &str) -> &Self {
        self.write(text).press("Enter")
    }

    /// Runs a command, after which the screen shows `exit=CODE`.
    pub fn run(&self, command: &str) -> &Self {
        self.enter(&format!("{command}; echo exit=$?"))
    }

    /// Types once the program has turned the echo off, as anyone slower than a test does.
    pub fn enter_hidden(&self, secret: &str) -> &Self {
        crate::programs::wait_until("the echo to go off", || !self.echoes());
        self.enter(secret)
    }

    pub fn echoes(&self) -> bool {
        let device = self.tmux(&["display-message", "-p", "#{pane_tty}"]).stdout;
        let settings = Outcome::of(
            self.home.command("stty").args(["-a", "-F", device.trim()]),
            "",
        );
        settings
            .stdout
            .split_whitespace()
            .any(|setting| setting == "echo")
    }

    pub fn screen(&self) -> String {
        self.tmux(&["capture-pane", "-p", "-J", "-S", "-"]).stdout
    }

    pub fn has_styles(&self) -> bool {
        self.tmux(&["capture-pane", "-p", "-e"])
            .stdout
            .contains('\x1b')
    }

    #[track_caller]
    pub fn expect(&self, text: &str) -> &Self {
        let found = poll(PATIENCE, || self.screen().contains(text).then_some(()));
        assert!(
            found.is_some(),
            "no {text:?} on the screen:\n{}",
            self.screen().trim_end()
        );
        self
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}
