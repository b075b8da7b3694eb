//! Debian's tinyproxy on loopback. The gateway's tests use this file too.

use std::fs::File;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};
use std::time::Duration;

use roomkey_protocol::{Connection, Proxy, Route, Secret};
use tempfile::TempDir;

pub const PROXY_PASSWORD: &str = "proxy-password-1";

pub struct Tinyproxy {
    process: Child,
    port: u16,
    folder: TempDir,
}

impl Tinyproxy {
    pub fn start(wants_password: bool) -> Self {
        let free = TcpListener::bind("127.0.0.1:0").and_then(|free| free.local_addr());
        let port = free.unwrap().port();
        let folder = tempfile::tempdir().unwrap();
        let mut config = format!("Port {port}\nListen 127.0.0.1\nLogLevel Connect\nTimeout 120\n");
        if wants_password {
            config += &format!("BasicAuth developer {PROXY_PASSWORD}\n");
        }
        std::fs::write(folder.path().join("config"), config).unwrap();
        let process = Command::new("tinyproxy")
            .args(["-d", "-c", "config"])
            .current_dir(&folder)
            .stdout(File::create(folder.path().join("log")).unwrap())
            .spawn()
            .expect("tinyproxy is not installed. Run `cargo xtask test`.");
        let mut proxy = Self {
            process,
            port,
            folder,
        };
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert_eq!(proxy.process.try_wait().unwrap(), None, "tinyproxy ended");
            std::thread::sleep(Duration::from_millis(20));
        }
        proxy
    }

    pub fn route(&self, url: &str, pin: Option<&str>, password: Option<&str>) -> Route {
        Route {
            url: url.into(),
            connection: Connection {
                pin: pin.map(String::from),
                proxy: Proxy::Manual {
                    url: format!("http://127.0.0.1:{}", self.port),
                    user: Some("developer".into()),
                },
                ..Connection::default()
            },
            proxy_password: password.map(Secret::new),
        }
    }

    pub fn requests(&self) -> usize {
        let log = std::fs::read_to_string(self.folder.path().join("log")).unwrap();
        log.matches("Request (file descriptor").count()
    }
}

impl Drop for Tinyproxy {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
