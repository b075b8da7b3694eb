//! The thread that owns the port and its connections.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::mpsc::{self, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::JoinSet;

use crate::world::Shared;
use crate::{dispatch, reply};

/// A request that comes this shortly before the Keep-Alive timeout is dropped, as if the server had
/// closed the connection while the request was on its way.
const CROSSING: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub(crate) enum ListenerCommand {
    Listen,
    Stop,
    CloseConnections,
    Exit,
}

/// An order, and where to send the port once it has been carried out.
type Message = (ListenerCommand, Sender<io::Result<u16>>);

/// Which of the two origins a port serves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Site {
    ControlRoom,
    IdentityProvider,
}

pub(crate) struct Listener(UnboundedSender<Message>);

impl Listener {
    /// The port stays closed until [`ListenerCommand::Listen`].
    pub fn spawn(port: u16, site: Site, shared: Shared) -> io::Result<Self> {
        let (orders, inbox) = unbounded_channel();
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        std::thread::Builder::new()
            .name("simulator".into())
            .spawn(move || runtime.block_on(run(port, site, shared, inbox)))?;
        Ok(Self(orders))
    }

    pub fn order(&self, order: ListenerCommand) -> io::Result<u16> {
        let (done, result) = mpsc::channel();
        let _ = self.0.send((order, done));
        result
            .recv()
            .map_err(|_| io::Error::other("the simulator's thread has ended"))?
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = self.order(ListenerCommand::Exit);
    }
}

async fn run(port: u16, site: Site, shared: Shared, mut inbox: UnboundedReceiver<Message>) {
    let mut port = Port {
        number: port,
        open: None,
        reserved: None,
    };
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            stream = port.accept() => {
                while connections.try_join_next().is_some() {}
                connections.spawn(serve(stream, site, shared.clone()));
            }
            message = inbox.recv() => {
                let Some((order, done)) = message else { return };
                let result = port.obey(order);
                if !matches!(order, ListenerCommand::Listen) {
                    connections.shutdown().await;
                }
                let _ = done.send(result.map(|()| port.number));
            }
        }
    }
}

struct Port {
    number: u16,
    open: Option<TcpListener>,
    /// Bound and not listening: connections are refused, and no other test is given the port.
    reserved: Option<TcpSocket>,
}

impl Port {
    fn obey(&mut self, order: ListenerCommand) -> io::Result<()> {
        match order {
            ListenerCommand::Listen if self.open.is_none() => {
                let socket = self.reserved.take().map_or_else(|| self.bind(), Ok)?;
                self.number = socket.local_addr()?.port();
                self.open = Some(socket.listen(1024)?);
            }
            // macOS lets a connection to a bound port hang, where it should be refused.
            ListenerCommand::Stop if self.open.take().is_some() && !cfg!(target_os = "macos") => {
                self.reserved = self.bind().ok();
            }
            ListenerCommand::Exit => (self.open, self.reserved) = (None, None),
            _ => {}
        }
        Ok(())
    }

    fn bind(&self) -> io::Result<TcpSocket> {
        let socket = TcpSocket::new_v4()?;
        // On Windows this option would let two servers share the port.
        socket.set_reuseaddr(!cfg!(windows))?;
        socket.bind(SocketAddr::from((Ipv4Addr::LOCALHOST, self.number)))?;
        Ok(socket)
    }

    async fn accept(&self) -> TcpStream {
        let Some(listener) = &self.open else {
            return std::future::pending().await;
        };
        loop {
            match listener.accept().await {
                Ok((stream, _)) => return stream,
                // Out of file descriptors, or the client gave up first. Both are temporary.
                Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
            }
        }
    }
}

async fn serve(stream: TcpStream, site: Site, shared: Shared) {
    let _ = stream.set_nodelay(true);
    if site == Site::IdentityProvider {
        let service = service_fn(|request| dispatch::respond_as_provider(shared.clone(), request));
        let _ = http1::Builder::new()
            .serve_connection(TokioIo::new(stream), service)
            .await;
        return;
    }
    let certificate = {
        let mut world = shared.lock();
        world.counters.connections += 1;
        world.certificate.clone()
    };
    match certificate {
        None => speak_http(stream, shared).await,
        Some(certificate) => {
            if let Ok(stream) = certificate.acceptor.accept(stream).await {
                speak_http(stream, shared).await;
            }
        }
    }
}

async fn speak_http(stream: impl AsyncRead + AsyncWrite + Unpin, shared: Shared) {
    let last_reply = Mutex::new(None::<Instant>);
    let last_reply = || last_reply.lock().unwrap_or_else(PoisonError::into_inner);
    let service = service_fn(|request| async {
        let Some(seconds) = shared.lock().quirks.keep_alive else {
            return dispatch::respond(shared.clone(), request).await;
        };
        let limit = Duration::from_secs(seconds.into()).saturating_sub(CROSSING);
        if last_reply().is_some_and(|at| at.elapsed() >= limit) {
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        let reply = dispatch::respond(shared.clone(), request).await?;
        *last_reply() = Some(Instant::now());
        Ok(reply::with_header(
            reply,
            "keep-alive",
            &format!("timeout={seconds}, max=100"),
        ))
    });
    // A broken connection is the client's to report, and often the very thing a test asked for.
    let _ = http1::Builder::new()
        .serve_connection(TokioIo::new(stream), service)
        .await;
}
