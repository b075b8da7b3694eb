//! The life of each client's connection.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::internal::SharedSession;
use crate::port::Port;
use crate::refusal::Refusal;
use crate::state::{ClientConnection, State};
use crate::watchdog::Watchdog;

/// How many connections over the limit may be getting a "busy" reply at once. Any more are just
/// closed.
const MOST_TURNED_AWAY: usize = 32;
const FAREWELL: Duration = Duration::from_secs(2);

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
    let caller = ClientConnection {
        state: &state,
        session: &*session,
        watchdog: &watchdog,
    };
    {
        let service = service_fn(|request| caller.answer(request));
        let connection = http1::Builder::new()
            .max_header_size(limits.header_size)
            // One plain write costs the kernel less than a gathered one.
            .writev(false)
            .header_read_timeout(None)
            .title_case_headers(true)
            .serve_connection(TokioIo::new(&mut stream), service);
        // The watchdog is polled first, so that a call it has given up on finds out in the same
        // poll.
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
