//! A real proxy on loopback: Debian's tinyproxy.

use std::fs::{self, File};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use roomkey_protocol::internal::{Connection, Proxy, Route, Secret};
use roomkey_simulator::Simulator;
use tempfile::TempDir;

use crate::programs::{tool, wait_until};

const USER: &str = "proxyuser";

pub struct Tinyproxy {
    process: Option<Child>,
    port: u16,
    only_to: Option<u16>,
    url: String,
    folder: TempDir,
}

impl Tinyproxy {
    /// With a `password`, it lets nobody through without it.
    pub fn start(password: Option<&str>) -> Self {
        Self::launch(password, None)
    }

    /// It tunnels to `server`'s port and to no other.
    pub fn in_front_of(server: &Simulator, password: &str) -> Self {
        Self::launch(Some(password), Some(server.port()))
    }

    fn launch(password: Option<&str>, only_to: Option<u16>) -> Self {
        let port = crate::network::free_port();
        let mut proxy = Self {
            process: None,
            port,
            only_to,
            url: format!("http://127.0.0.1:{port}"),
            folder: TempDir::with_prefix("roomkey-proxy-").expect("a temporary folder"),
        };
        proxy.restart(password);
        proxy
    }

    /// On the same port, and with its counts back at zero.
    pub fn restart(&mut self, password: Option<&str>) {
        self.stop();
        let (port, folder) = (self.port, self.folder.path());
        let mut config = format!("Port {port}\nListen 127.0.0.1\nLogLevel Connect\nTimeout 120\n");
        if let Some(password) = password {
            config += &format!("BasicAuth {USER} {password}\n");
        }
        if let Some(target) = self.only_to {
            config += &format!("ConnectPort {target}\n");
        }
        fs::write(folder.join("config"), config).expect("the folder is ours");
        let mut command = Command::new(tool("tinyproxy"));
        command
            .args(["-d", "-c", "config"])
            .current_dir(folder)
            .stdin(Stdio::null())
            .stdout(File::create(folder.join("log")).expect("the folder is ours"));
        let process = self
            .process
            .insert(command.spawn().expect("tinyproxy starts"));
        wait_until("the proxy to listen", || {
            assert!(matches!(process.try_wait(), Ok(None)), "tinyproxy ended");
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
    }

    /// The way to the server at `url` through this proxy.
    pub fn route(&self, url: &str, pin: Option<&str>, password: Option<&str>) -> Route {
        Route {
            url: url.into(),
            connection: Connection {
                pin: pin.map(String::from),
                proxy: Proxy::Manual {
                    url: self.url.clone(),
                    user: Some(USER.into()),
                },
                ..Connection::default()
            },
            proxy_password: password.map(Secret::new),
            ..Route::default()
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

    /// How many requests it has had, refused ones included.
    pub fn requests(&self) -> usize {
        self.logged("Request (file descriptor")
    }

    /// How many connections it has made to servers.
    pub fn tunnels(&self) -> u64 {
        self.logged("Established connection") as u64
    }

    fn logged(&self, words: &str) -> usize {
        let log = fs::read_to_string(self.folder.path().join("log"));
        log.expect("the log is text").matches(words).count()
    }

    fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}

impl Drop for Tinyproxy {
    fn drop(&mut self) {
        self.stop();
    }
}
