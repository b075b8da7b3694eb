//! An HTTP proxy that a test scripts, for what squid will not do. Every name is this machine.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};

/// One request's head.
#[derive(Debug, Clone)]
pub struct Asked {
    pub target: String,
    pub authorization: Option<String>,
}

impl Asked {
    /// 1 for NTLM's opening message, 3 for its answer.
    pub fn ntlm_kind(&self) -> Option<u8> {
        let (_, token) = self.authorization.as_ref()?.split_once(' ')?;
        let token = BASE64_STANDARD.decode(token).ok()?;
        token.strip_prefix(b"NTLMSSP\0")?.first().copied()
    }
}

pub enum Response {
    Tunnel,
    /// A 407 with these `Proxy-Authenticate` headers, and a page in chunks.
    Demand(Vec<String>),
    /// A 200 with this body, as a web server.
    Page(String),
    /// The same 407, after this long.
    SlowDemand(Duration, Vec<String>),
    NotFound,
    Close,
}

impl Response {
    pub fn demand(schemes: &[&str]) -> Self {
        Self::Demand(schemes.iter().map(ToString::to_string).collect())
    }
}

type Rule = Box<dyn Fn(&Asked) -> Response + Send>;

pub struct StandIn {
    port: u16,
    state: Arc<Mutex<(Rule, Vec<Asked>)>>,
}

impl StandIn {
    pub fn start(rule: impl Fn(&Asked) -> Response + Send + 'static) -> Self {
        Self::on_port(0, rule)
    }

    /// Offers these schemes, and lets in whoever answers.
    pub fn guarded(schemes: &'static [&'static str]) -> Self {
        Self::start(move |asked| match asked.authorization {
            Some(_) => Response::Tunnel,
            None => Response::demand(schemes),
        })
    }

    pub(super) fn on_port(port: u16, rule: impl Fn(&Asked) -> Response + Send + 'static) -> Self {
        let listener = TcpListener::bind(("127.0.0.1", port)).expect("a free port");
        let port = listener.local_addr().expect("a bound socket").port();
        let state = Arc::new(Mutex::new((Box::new(rule) as Rule, Vec::new())));
        let shared = Arc::downgrade(&state);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Some(state) = shared.upgrade() else {
                    return;
                };
                std::thread::spawn(move || serve(client, &state));
            }
        });
        Self { port, state }
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    /// Also forgets what it was asked.
    pub fn change(&self, rule: impl Fn(&Asked) -> Response + Send + 'static) {
        *self.state.lock().expect("no rule panics") = (Box::new(rule), Vec::new());
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.state.lock().expect("no rule panics").1.clone()
    }

    /// How many requests came with credentials of any kind.
    pub fn credentials(&self) -> usize {
        self.asked()
            .iter()
            .filter(|it| it.authorization.is_some())
            .count()
    }
}

fn serve(mut client: TcpStream, state: &Mutex<(Rule, Vec<Asked>)>) -> io::Result<()> {
    let mut reader = BufReader::new(client.try_clone()?);
    loop {
        let lines = reader.by_ref().lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let Some(target) = head.first().and_then(|line| line.split(' ').nth(1)) else {
            return Ok(());
        };
        let authorization = head.iter().filter_map(|line| line.split_once(": "));
        let asked = Asked {
            target: target.to_owned(),
            authorization: authorization
                .filter(|(name, _)| name.eq_ignore_ascii_case("proxy-authorization"))
                .map(|(_, value)| value.to_owned())
                .next(),
        };
        let response = {
            let (rule, log) = &mut *state.lock().expect("no rule panics");
            log.push(asked.clone());
            rule(&asked)
        };
        if let Response::SlowDemand(delay, _) = response {
            std::thread::sleep(delay);
        }
        match response {
            Response::Close => return Ok(()),
            Response::Tunnel => return tunnel(client, target),
            Response::NotFound => write!(client, "HTTP/1.1 404 No\r\nContent-Length: 0\r\n\r\n")?,
            Response::Page(body) => write!(
                client,
                "HTTP/1.1 200 OK\r\nContent-Type: application/x-ns-proxy-autoconfig\r\n\
                 Content-Length: {}\r\n\r\n{body}",
                body.len()
            )?,
            Response::Demand(schemes) | Response::SlowDemand(_, schemes) => {
                let offer = |scheme| format!("Proxy-Authenticate: {scheme}\r\n");
                let offers: String = schemes.iter().map(offer).collect();
                write!(
                    client,
                    "HTTP/1.1 407 Who\r\n{offers}Transfer-Encoding: chunked\r\n\r\n\
                     5\r\nSign \r\n3\r\nin.\r\n0\r\n\r\n"
                )?;
            }
        }
    }
}

fn tunnel(mut client: TcpStream, target: &str) -> io::Result<()> {
    let port = target.rsplit(':').next().unwrap_or_default();
    let mut server = TcpStream::connect(format!("127.0.0.1:{port}"))?;
    client.write_all(b"HTTP/1.1 200 Connection established\r\n\r\n")?;
    let (mut from, mut to) = (server.try_clone()?, client.try_clone()?);
    std::thread::spawn(move || {
        let _ = io::copy(&mut from, &mut to);
        to.shutdown(Shutdown::Both)
    });
    let _ = io::copy(&mut client, &mut server);
    server.shutdown(Shutdown::Both)
}
