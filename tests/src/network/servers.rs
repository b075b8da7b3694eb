//! A SOCKS5 proxy, and the servers that proxy scripts come from.

use std::net::{TcpListener, TcpStream, UdpSocket};

use super::{PASSWORD, Response, StandIn, USER};
use crate::desktop::{Desktop, Process};
use crate::programs::{tool, wait_until};

/// Nothing listens on it.
pub fn free_port() -> u16 {
    let free = TcpListener::bind("127.0.0.1:0").and_then(|free| free.local_addr());
    free.expect("a free port").port()
}

pub(super) fn wait_for_port(process: &mut Process, port: u16) {
    wait_until("a server to listen", || {
        assert!(process.is_running(), "it ended: {}", process.output());
        TcpStream::connect(("127.0.0.1", port)).is_ok()
    });
}

/// microsocks, which wants a password.
pub struct Socks {
    pub url: String,
    process: Process,
}

impl Socks {
    pub fn start(desktop: &Desktop) -> Self {
        let port = free_port();
        let mut command = desktop.command(tool("microsocks"));
        command.args(["-i", "127.0.0.1", "-p", &port.to_string()]);
        let process = desktop.spawn(command.args(["-u", USER, "-P", PASSWORD]));
        let mut process = process.expect("microsocks starts");
        wait_for_port(&mut process, port);
        Self {
            url: format!("socks5://127.0.0.1:{port}"),
            process,
        }
    }

    pub fn tunnels(&self) -> u64 {
        self.process.output().matches("connected to").count() as u64
    }
}

/// Each address holds its own script, so that no resolver's cache matters.
pub struct Scripts(StandIn);

impl Scripts {
    pub fn start() -> Self {
        Self(StandIn::start(|asked| {
            let name = asked
                .target
                .trim_start_matches('/')
                .trim_end_matches(".pac");
            match name {
                "missing" => Response::NotFound,
                "broken" => Response::Page("function FindProxyForURL(url, host) { return ".into()),
                "endless" => Response::Page(Self::with_body("for (;;);")),
                list => Response::Page(Self::returning(list)),
            }
        }))
    }

    /// `name` is `missing`, `broken`, `endless`, or proxies such as `a_1,b_2` for `a:1` and `b:2`.
    pub fn address(&self, name: &str) -> String {
        format!("http://127.0.0.1:{}/{name}.pac", self.0.port())
    }

    /// Has automatic detection find a script of these proxies, for the rest of the test program.
    /// It takes the ports of DNS and HTTP, so it is for the namespaces of enter.sh.
    pub fn announce(list: &str) -> Self {
        let dns = UdpSocket::bind("127.0.0.1:53").expect("the port of DNS");
        std::thread::spawn(move || {
            let mut packet = [0; 512];
            while let Ok((length, asker)) = dns.recv_from(&mut packet) {
                let _ = dns.send_to(&dns_reply(&packet[..length]), asker);
            }
        });
        let script = Self::returning(list);
        Self(StandIn::on_port(80, move |_| {
            Response::Page(script.clone())
        }))
    }

    fn returning(list: &str) -> String {
        let list = list.replace('_', ":").replace(',', "; PROXY ");
        Self::with_body(&format!("return \"PROXY {list}\";"))
    }

    fn with_body(body: &str) -> String {
        format!("function FindProxyForURL(url, host) {{ {body} }}\n")
    }
}

/// Answers a query for the IPv4 address of `wpad` with 127.0.0.1, and any other with no address.
fn dns_reply(query: &[u8]) -> Vec<u8> {
    let name = query[12..].iter().take_while(|byte| **byte != 0).count();
    let question = &query[12..12 + name + 5];
    let is_known = question.starts_with(b"\x04wpad") && question.ends_with(&[0, 1, 0, 1]);
    let head = [
        query[0],
        query[1],
        0x85,
        0x80,
        0,
        1,
        0,
        is_known.into(),
        0,
        0,
        0,
        0,
    ];
    let answer = [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4, 127, 0, 0, 1];
    [&head[..], question, if is_known { &answer } else { &[] }].concat()
}
