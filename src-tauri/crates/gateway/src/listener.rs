//! The port, and the life of each client's connection.

use std::convert::Infallible;
use std::future::poll_fn;
use std::io;
use std::net::Ipv4Addr;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use roomkey_protocol::{Code, Failure};
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::exchange::Caller;
use crate::gateway::State;
use crate::keys::random;
use crate::refusal::Refusal;
use crate::watchdog::Watchdog;
use crate::{SharedSession, lock};

/// Below the ports that systems lend to outgoing connections, so ours is free after a restart.
const FIRST_PORT: u16 = 20_000;
const PORT_COUNT: u16 = 10_000;
const PORT_ATTEMPTS: usize = 50;

/// Connections over the limit that are told so. Any more are just closed.
const MOST_TURNED_AWAY: usize = 32;
const FAREWELL: Duration = Duration::from_secs(2);

pub(crate) struct Port {
    pub number: u16,
    /// Taken out to close it, which aborting a task would do only later.
    listener: Mutex<Option<TcpListener>>,
}

impl Port {
    pub fn open(wanted: Option<u16>) -> Result<Self, Failure> {
        let Some(number) = wanted.filter(|number| *number != 0) else {
            return (0..PORT_ATTEMPTS)
                .map(|_| FIRST_PORT + u16::from_le_bytes(random()) % PORT_COUNT)
                .find_map(|number| Self::bind(number).ok())
                .ok_or_else(|| {
                    Failure::new(
                        Code::PortTaken,
                        "The gateway could not open any port on 127.0.0.1.",
                        "Check whether security software stops Roomkey from listening.",
                    )
                });
        };
        Self::bind(number).map_err(|error| cannot_listen(number, &error))
    }

    fn bind(number: u16) -> io::Result<Self> {
        let socket = TcpSocket::new_v4()?;
        // Allows a restart while old connections wind down. On Windows it would allow sharing.
        #[cfg(unix)]
        socket.set_reuseaddr(true)?;
        socket.bind((Ipv4Addr::LOCALHOST, number).into())?;
        Ok(Self {
            number,
            listener: Mutex::new(Some(socket.listen(1024)?)),
        })
    }

    pub fn close(&self) {
        *lock(&self.listener) = None;
    }

    async fn accept(&self) -> io::Result<TcpStream> {
        poll_fn(|context| match &*lock(&self.listener) {
            Some(listener) => listener.poll_accept(context).map_ok(|(stream, _)| stream),
            None => Poll::Pending,
        })
        .await
    }
}

fn cannot_listen(number: u16, error: &io::Error) -> Failure {
    let cause = match error.kind() {
        io::ErrorKind::AddrInUse => format!(
            "Another program has taken the gateway's port {number}. Clients that call it are sending their key to that program."
        ),
        _ => format!(
            "The gateway may not use its port {number}: the system or another program holds it. Clients that call it may be sending their key to that program."
        ),
    };
    let next = "Stop that program or move the gateway to a new port, then make a new key.";
    Failure::new(Code::PortTaken, cause, next)
}

pub(crate) async fn serve<S: SharedSession>(port: Arc<Port>, state: Arc<State>, session: Arc<S>) {
    let (mut served, mut turned_away) = (JoinSet::new(), JoinSet::new());
    loop {
        let accepted = tokio::select! {
            biased;
            Some(_) = served.join_next() => continue,
            Some(_) = turned_away.join_next() => continue,
            accepted = port.accept() => accepted,
        };
        match accepted {
            Ok(stream) if served.len() < state.limits.connections => {
                served.spawn(converse(stream, state.clone(), session.clone()));
            }
            Ok(stream) if turned_away.len() < MOST_TURNED_AWAY => {
                turned_away.spawn(turn_away(stream, state.limits.connections));
            }
            Ok(_) => {}
            Err(error) => {
                // Out of files, most likely; trying again at once would spin.
                tracing::warn!(%error, "the gateway could not accept a connection");
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

async fn converse<S: SharedSession>(mut stream: TcpStream, state: Arc<State>, session: Arc<S>) {
    let _ = stream.set_nodelay(true);
    let limits = state.limits;
    let watchdog = Arc::new(Watchdog::default());
    let caller = Caller {
        state: &state,
        session: &*session,
        watchdog: &watchdog,
    };
    {
        let service = service_fn(|request| caller.answer(request));
        let connection = http1::Builder::new()
            .max_header_size(limits.header_size)
            .header_read_timeout(None)
            .title_case_headers(true)
            .serve_connection(TokioIo::new(&mut stream), service);
        // The watchdog goes first, so that a call it has given up on sees so in the same turn.
        tokio::select! {
            biased;
            () = watchdog.run(&limits) => return,
            _ = pin!(connection) => {}
        }
    }
    take_leave(stream).await;
}

async fn turn_away(mut stream: TcpStream, limit: usize) {
    let service = service_fn(|_| async { Ok::<_, Infallible>(Refusal::busy(limit).into_reply()) });
    let connection = http1::Builder::new()
        .keep_alive(false)
        .header_read_timeout(None)
        .title_case_headers(true)
        .serve_connection(TokioIo::new(&mut stream), service);
    if timeout(FAREWELL, connection).await.is_ok() {
        take_leave(stream).await;
    }
}

/// Closing with unread input resets the connection, and the client would lose our refusal.
async fn take_leave(mut stream: TcpStream) {
    let _ = stream.shutdown().await;
    let _ = timeout(
        FAREWELL,
        tokio::io::copy(&mut stream, &mut tokio::io::sink()),
    )
    .await;
}
