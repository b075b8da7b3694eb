//! Other programs that fetch a cached credential.

use std::process::Command;

use anyhow::Result;
use roomkey_simulator::{API_KEY, Simulator, USER};
use roomkey_tests::desktop::{Desktop, Process};
use roomkey_tests::programs::{Outcome, ScratchHome, tool, wait_until};
use roomkey_tests::python;

const PRINT_CACHED_TOKEN: &str = r#"
import sys
from a360_mcp.auth.auth_manager import AuthManager
from a360_mcp.utils.config import ServerConfig

url, user, key = sys.argv[1:]
config = ServerConfig(control_room_url=url, auth={"username": user, "api_key": key})
print(AuthManager(config).get_headers()["X-Authorization"])
"#;

/// A private ssh-agent that holds one new key, and the command that lists it.
pub fn ssh_add(desktop: &Desktop, home: &ScratchHome) -> Result<(Process, Command)> {
    let (socket, key) = (home.path().join("ssh.sock"), home.path().join("ssh-key"));
    let agent = desktop.spawn(
        desktop
            .command(tool("ssh-agent"))
            .args(["-D", "-a"])
            .arg(&socket),
    )?;
    wait_until("ssh-agent", || socket.exists());
    let options = ["-q", "-t", "ed25519", "-N", "", "-f"];
    Outcome::of(home.command(tool("ssh-keygen")).args(options).arg(&key), "").succeeds();

    let ssh_add = |argument: &std::ffi::OsStr| {
        let mut command = home.command(tool("ssh-add"));
        command.env("SSH_AUTH_SOCK", &socket).arg(argument);
        command
    };
    Outcome::of(&mut ssh_add(key.as_ref()), "").succeeds();
    Ok((agent, ssh_add("-l".as_ref())))
}

/// Its first run signs in, and later ones read the token from its cache on disk.
pub fn a360_mcp(server: &Simulator, home: &ScratchHome) -> Command {
    let mut command = python::interpreter(&home.path().join("a360-mcp"));
    command.args(["-c", PRINT_CACHED_TOKEN, &server.url(), USER, API_KEY]);
    command
}
