//! A real proxy that wants a password: tinyproxy.

use std::net::{TcpListener, TcpStream};

use roomkey_simulator::Simulator;
use roomkey_tests::desktop::{Desktop, Process};
use roomkey_tests::programs::{tool, wait_until};
use tempfile::NamedTempFile;

const USER: &str = "proxyuser";

pub struct Proxy {
    url: String,
    process: Process,
    _config: NamedTempFile,
}

impl Proxy {
    /// It tunnels to `server`'s port and to no other.
    pub fn start(desktop: &Desktop, server: &Simulator, password: &str) -> Self {
        let address = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap();
        let config = NamedTempFile::new().unwrap();
        let (port, target, user) = (address.port(), server.port(), USER);
        let text = format!(
            "Listen 127.0.0.1\nPort {port}\nConnectPort {target}\nLogLevel Connect\nBasicAuth {user} {password}\n"
        );
        std::fs::write(&config, text).unwrap();
        let mut command = desktop.command(tool("tinyproxy"));
        let process = desktop
            .spawn(command.args(["-d", "-c"]).arg(config.path()))
            .unwrap();
        wait_until("the proxy to listen", || {
            TcpStream::connect(address).is_ok()
        });
        Self {
            url: format!("http://{address}"),
            process,
            _config: config,
        }
    }

    /// Options for a `login` through this proxy, whose password is the first line of stdin.
    pub fn options_with<'a>(&'a self, others: &[&'a str]) -> Vec<&'a str> {
        let ours = [
            "--proxy-password-stdin",
            "--proxy",
            &self.url,
            "--proxy-user",
            USER,
        ];
        [&ours, others].concat()
    }

    /// How many connections it has made to the server.
    pub fn tunnels(&self) -> u64 {
        self.process
            .output()
            .matches("Established connection")
            .count() as u64
    }
}
