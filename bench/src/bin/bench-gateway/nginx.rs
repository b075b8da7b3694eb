//! nginx at its best for this job: no log, kept connections on both sides, and the token written
//! into its configuration. Like the gateway, it works on one thread.

use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use anyhow::Result;
use roomkey_tests::programs::{tool, wait_until};
use tempfile::TempDir;

pub struct Nginx {
    pub url: String,
    pub process: Child,
    _folder: TempDir,
}

impl Nginx {
    pub fn start(server_port: u16, token: &str) -> Result<Self> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let folder = tempfile::tempdir()?;
        let config = format!(
            "daemon off; master_process off; pid pid; error_log stderr;
            events {{ worker_connections 1024; }}
            http {{
                access_log off;
                client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
                uwsgi_temp_path temp; scgi_temp_path temp;
                keepalive_requests 100000000;
                upstream room {{
                    server 127.0.0.1:{server_port};
                    keepalive 64;
                    keepalive_requests 100000000;
                }}
                server {{
                    listen {address};
                    location / {{
                        proxy_pass http://room;
                        proxy_http_version 1.1;
                        proxy_set_header Connection \"\";
                        proxy_set_header X-Authorization {token};
                    }}
                }}
            }}"
        );
        std::fs::write(folder.path().join("nginx.conf"), config)?;
        let process = Command::new(program())
            .args(["-e", "stderr", "-c", "nginx.conf", "-p"])
            .arg(folder.path())
            .spawn()?;
        let nginx = Self {
            url: format!("http://{address}"),
            process,
            _folder: folder,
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
