//! nginx at its best: no log, and kept connections on both sides. Like the gateway, it works on
//! one thread.

use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use anyhow::{Context, Result};
use roomkey_simulator::VERSION_PATH;
use roomkey_tests::programs::{tool, wait_until};
use tempfile::TempDir;

pub struct Nginx {
    pub url: String,
    pub process: Child,
    folder: TempDir,
}

const SAMPLE_ROW: &str =
    r#"{"id":"11","name":"Invoice intake","path":"Bots/Finance","folder":false}"#;

impl Nginx {
    /// In the gateway's place, with the token written into its configuration.
    pub fn proxy(server: &str, token: &str) -> Result<Self> {
        let (scheme, address) = server.split_once("://").context("no scheme")?;
        let upstream = format!(
            "upstream room {{ server {address}; keepalive 64; keepalive_requests 100000000; }}"
        );
        let locations = format!(
            "location / {{
                proxy_pass {scheme}://room;
                proxy_http_version 1.1;
                proxy_ssl_protocols TLSv1.3;
                proxy_set_header Connection \"\";
                proxy_set_header X-Authorization {token};
            }}"
        );
        Self::start("http", &upstream, &locations)
    }

    /// A server fast enough not to be the bottleneck. It answers the measured call itself, and leaves
    /// sign-ins to the simulator.
    pub fn server(scheme: &str, simulator: &str) -> Result<Self> {
        let rows = [SAMPLE_ROW; 3].join(",");
        let locations = format!(
            "location = {VERSION_PATH} {{ default_type application/json; return 200 '{{\"list\":[{rows}]}}'; }}
            location / {{ proxy_pass {simulator}; }}"
        );
        Self::start(scheme, "", &locations)
    }

    pub fn certificate(&self) -> PathBuf {
        self.folder.path().join("server.crt")
    }

    fn start(scheme: &str, upstream: &str, locations: &str) -> Result<Self> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let folder = tempfile::tempdir()?;
        let own = rcgen::generate_simple_self_signed([address.ip().to_string()])?;
        std::fs::write(folder.path().join("server.crt"), own.cert.pem())?;
        std::fs::write(
            folder.path().join("server.key"),
            own.signing_key.serialize_pem(),
        )?;
        let ssl = if scheme == "https" { "ssl" } else { "" };
        let config = format!(
            "daemon off; master_process off; pid pid; error_log stderr;
            events {{ worker_connections 1024; }}
            http {{
                access_log off;
                client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
                uwsgi_temp_path temp; scgi_temp_path temp;
                keepalive_requests 100000000;
                ssl_protocols TLSv1.3; ssl_certificate server.crt; ssl_certificate_key server.key;
                {upstream}
                server {{ listen {address} {ssl}; {locations} }}
            }}"
        );
        std::fs::write(folder.path().join("nginx.conf"), config)?;
        let process = Command::new(program())
            .args(["-e", "stderr", "-c", "nginx.conf", "-p"])
            .arg(folder.path())
            .spawn()?;
        let nginx = Self {
            url: format!("{scheme}://{address}"),
            process,
            folder,
        };
        wait_until("nginx to listen", || TcpStream::connect(address).is_ok());
        Ok(nginx)
    }
}

/// Debian puts it where an ordinary user's `PATH` does not reach.
fn program() -> PathBuf {
    let debian = Path::new("/usr/sbin/nginx");
    if debian.is_file() {
        debian.into()
    } else {
        tool("nginx")
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
