//! A `ROOMKEY_HOME` that lasts for one test, and takes its keeper with it.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use roomkey_protocol::internal::{
    self as protocol, Answer, Failure, Home, Reply, Request, Snapshot,
};
use roomkey_socket::internal::{Ownership, ask, is_listening};
use tempfile::TempDir;

use super::{Outcome, PATIENCE, poll, program, wait_until};

/// What would lead a program to the real desktop or a proxy, or change what it prints.
const WITHHELD: [&str; 18] = [
    "PSModulePath",
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "XDG_RUNTIME_DIR",
    "ROOMKEY_PROFILE",
    "ROOMKEY_NO_TRAY",
    "SSH_CONNECTION",
    "NO_COLOR",
    "CLICOLOR",
    "CLICOLOR_FORCE",
    "ALL_PROXY",
    "HTTPS_PROXY",
    "HTTP_PROXY",
    "NO_PROXY",
    "all_proxy",
    "https_proxy",
    "http_proxy",
    "no_proxy",
];

/// What `roomkey gateway --json` prints.
#[derive(serde::Deserialize)]
pub struct Gateway {
    pub url: String,
    pub key: String,
}

pub struct ScratchHome {
    path: PathBuf,
    variables: Vec<(OsString, OsString)>,
    _folder: TempDir,
}

impl ScratchHome {
    /// With no display and no session bus, so its keeper is the agent and has no keyring.
    pub fn new() -> Self {
        Self::named("home")
    }

    /// The same, in a folder called `name`.
    pub fn named(name: &str) -> Self {
        let folder = TempDir::with_prefix("roomkey-").expect("a temporary folder");
        let path = folder.path().join(name);
        protocol::create_private_folder(&path).expect("a scratch home");
        // With the variable unset, D-Bus libraries fall back on the user's real bus.
        let no_bus = format!("unix:path={}/no-bus", folder.path().display());
        Self {
            path,
            variables: vec![
                ("DBUS_SESSION_BUS_ADDRESS".into(), no_bus.into()),
                ("KRB5CCNAME".into(), folder.path().join("no-tickets").into()),
            ],
            _folder: folder,
        }
    }

    /// Sets a variable for every later command, such as the address of a private bus.
    pub fn set(&mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> &mut Self {
        let variable = (name.as_ref().to_owned(), value.as_ref().to_owned());
        self.variables.push(variable);
        self
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn home(&self) -> Home {
        Home::at(&self.path)
    }

    /// Any program, set up to see this home and nothing of the real desktop.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        for name in WITHHELD {
            command.env_remove(name);
        }
        // Outside Linux, no environment variable hides the desktop from a program.
        if !cfg!(target_os = "linux") {
            command.env("ROOMKEY_NO_TRAY", "1");
        }
        command
            .env(protocol::HOME_VARIABLE, &self.path)
            .envs(self.variables.iter().cloned())
            .stdin(Stdio::null());
        command
    }

    pub fn roomkey(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(program("roomkey"));
        command.args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.pipe(arguments, "")
    }

    /// Runs `roomkey` with `input` on its stdin.
    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        Outcome::of(&mut self.roomkey(arguments), input)
    }

    /// Signs in with an API key, which must work.
    #[track_caller]
    pub fn login(&self, profile: &str, url: &str, user: &str, api_key: &str) {
        let account = ["--profile", profile, "--url", url, "--user", user];
        let arguments = [&["login", "--api-key-stdin"], &account[..]].concat();
        self.pipe(&arguments, api_key).succeeds();
    }

    /// The default profile's token. Like any hand-out, it opens a promise.
    #[track_caller]
    pub fn token(&self) -> String {
        self.run(&["token"]).succeeds().stdout.trim_end().to_owned()
    }

    /// Turns a profile's gateway on.
    #[track_caller]
    pub fn gateway(&self, profile: &str) -> Gateway {
        let printed = self.run(&["gateway", "--json", "--no-start", "--profile", profile]);
        serde_json::from_value(printed.succeeds().json()).expect("an address and a key")
    }

    /// Starts `roomkey agent` as a child, for a test that needs its process id or will kill it.
    #[track_caller]
    pub fn start_agent(&self) -> Child {
        let mut agent = self.roomkey(&["agent"]);
        agent.stdout(Stdio::null()).stderr(Stdio::null());
        let mut agent = agent.spawn().expect("the agent starts");
        wait_until("the agent to listen", || {
            assert_eq!(agent.try_wait().expect("the child is ours"), None);
            self.has_keeper()
        });
        agent
    }

    pub fn has_keeper(&self) -> bool {
        is_listening(&self.home())
    }

    /// Asks the running keeper directly, as the window does.
    pub fn ask(&self, command: protocol::Command) -> Result<Answer, Failure> {
        match ask(&self.home(), &Request::Command(command))? {
            Reply::Answer(answer) => Ok(answer),
            other => panic!("a command was answered with {other:?}"),
        }
    }

    #[track_caller]
    pub fn snapshot(&self) -> Snapshot {
        match self.ask(protocol::Command::Snapshot) {
            Ok(Answer::Snapshot(snapshot)) => *snapshot,
            other => panic!("no snapshot, but {other:?}"),
        }
    }

    /// Stops the keeper, if one runs, and waits until it has let go of the home.
    pub fn stop_keeper(&self) {
        let home = self.home();
        let stopped = poll(PATIENCE, || {
            let _ = ask(&home, &Request::Quit);
            (!matches!(Ownership::try_take(&home), Ok(None))).then_some(())
        });
        assert!(
            stopped.is_some() || std::thread::panicking(),
            "the keeper did not stop"
        );
    }
}

impl Default for ScratchHome {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for ScratchHome {
    fn drop(&mut self) {
        self.stop_keeper();
    }
}
