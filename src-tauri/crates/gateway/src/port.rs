//! The port on 127.0.0.1, which stays the same once it is chosen.

use std::future::poll_fn;
use std::io;
use std::net::Ipv4Addr;
use std::sync::Mutex;
use std::task::Poll;

use roomkey_protocol::internal::{Code, Failure};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

use crate::lock;
use crate::random::random;

/// Below the ports that systems lend to outgoing connections, so ours is free after a restart.
const FIRST_PORT: u16 = 20_000;
const PORT_COUNT: u16 = 10_000;
const PORT_ATTEMPTS: usize = 50;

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
        // Allows a restart while old connections wind down. On Windows the same option would let
        // another program share the port.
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

    pub async fn accept(&self) -> io::Result<TcpStream> {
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
