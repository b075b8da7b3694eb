//! The answering end. Each caller is read in a task of its own, so none can hold up another.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use roomkey_protocol::internal::{
    Code, Failure, FromBrowser, Home, Reply, Request, ToBrowser, VERSION,
};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{sleep, timeout};

use crate::frame::{self, Header, Protocol, Relayed};
use crate::internal::Ownership;
use crate::os;

const TIME_TO_ASK: Duration = Duration::from_secs(3);
const TIME_TO_READ: Duration = Duration::from_secs(10);
/// Keeps stalled callers from using up the keeper's file descriptors (256 on macOS).
const MAX_UNHEARD: usize = 128;

enum Heard {
    Request(Request),
    Browser(FromBrowser),
}

pub struct Listener(os::Acceptor);

impl Listener {
    /// Must be called inside a tokio runtime. The lock proves that a socket found there is stale.
    pub fn bind(home: &Home, _: &Ownership) -> Result<Self, Failure> {
        os::Acceptor::bind(home).map(Self).map_err(|error| {
            Failure::new(
                Code::Storage,
                format!("Roomkey cannot listen on {}: {error}.", os::address(home)),
                "Set ROOMKEY_HOME to a folder of your own on a local disk.",
            )
        })
    }

    /// Accepts for ever, and passes on only whole, well-formed messages from this user.
    pub async fn serve(
        mut self,
        handle: impl Fn(Request, Responder) + Send + Sync + 'static,
        handle_browser: impl Fn(FromBrowser, Responder) + Send + Sync + 'static,
    ) {
        let handlers = Arc::new((handle, handle_browser));
        let mut tasks = JoinSet::new();
        let mut unheard = VecDeque::<AbortHandle>::new();
        loop {
            let stream = match self.0.accept().await {
                Ok(stream) => stream,
                Err(error) => {
                    tracing::warn!(%error, "could not accept a caller");
                    sleep(Duration::from_millis(50)).await;
                    continue;
                }
            };
            while tasks.try_join_next().is_some() {}
            unheard.retain(|task| !task.is_finished());
            if unheard.len() >= MAX_UNHEARD {
                // A burst of honest callers gets its turn before the oldest is dropped.
                tokio::task::yield_now().await;
                unheard.pop_front().inspect(AbortHandle::abort);
            }
            let handlers = Arc::clone(&handlers);
            unheard.push_back(tasks.spawn(async move {
                let mut responder = Responder {
                    stream,
                    protocol: Protocol::First,
                };
                match timeout(TIME_TO_ASK, read_request(&mut responder)).await {
                    Ok(Ok(Some(Heard::Request(request)))) => handlers.0(request, responder),
                    Ok(Ok(Some(Heard::Browser(message)))) => handlers.1(message, responder),
                    Ok(Ok(None)) => {}
                    Ok(Err(failure)) => responder.refuse(failure).await,
                    Err(_) => responder.refuse(unreadable("did not arrive in time")).await,
                }
            }));
        }
    }
}

/// None when the caller left without a word, as one does that only looks for a keeper.
async fn read_request(responder: &mut Responder) -> Result<Option<Heard>, Failure> {
    let mut stream = BufReader::with_capacity(1024, &mut responder.stream);
    let mut line = Vec::new();
    let mut start = (&mut stream).take(frame::MAX_HEADER);
    if start.read_until(b'\n', &mut line).await.unwrap_or(0) == 0 {
        return Ok(None);
    }
    let header = Header::parse(&line).ok_or_else(|| unreadable("is not a Roomkey message"))?;
    responder.protocol = header.protocol();
    if header.length > frame::MAX_REQUEST {
        return Err(frame::too_large());
    }
    let mut body = vec![0; header.length];
    if stream.read_exact(&mut body).await.is_err() {
        return Err(unreadable("was cut short"));
    }
    let protocol = header.protocol();
    if let Some(request) = protocol.decode(&body).filter(|it| header.can_carry(it)) {
        return Ok(Some(Heard::Request(request)));
    }
    match protocol.decode(&body) {
        Some(Relayed { browser }) if header.is_spoken() => Ok(Some(Heard::Browser(browser))),
        _ if header.is_from_this_release() => Err(unreadable("is malformed")),
        _ => Err(frame::version_mismatch(&header.release, VERSION)),
    }
}

fn unreadable(why: &str) -> Failure {
    Failure::new(
        Code::Internal,
        format!("The request {why}."),
        "Run the command again.",
    )
}

/// The way back to one caller.
pub struct Responder {
    stream: os::Accepted,
    protocol: Protocol,
}

impl Responder {
    /// Gives up in silence on a caller that has gone, or that does not read.
    pub async fn send(&mut self, reply: &Reply) {
        let is_last = !matches!(reply, Reply::Waiting(_));
        self.deliver(&self.protocol.encode(reply), is_last).await;
    }

    pub async fn tell_browser(&mut self, message: &ToBrowser) {
        let is_last = !matches!(message, ToBrowser::State { .. });
        self.deliver(&self.protocol.encode(message), is_last).await;
    }

    /// Ends when the caller has gone away. Safe to cancel.
    pub async fn closed(&mut self) {
        while matches!(self.stream.read(&mut [0; 64]).await, Ok(1..)) {}
    }

    /// Sends the last reply, and waits until the caller's own call has ended. Returns its status, if
    /// the caller tells one.
    pub async fn lend_for_call(&mut self, reply: &Reply) -> Option<u16> {
        self.deliver(&self.protocol.encode(reply), false).await;
        self.stream.read_u16().await.ok()
    }

    /// Sends the last reply, then waits until the caller's process has ended, whatever its children do.
    pub async fn lend_to_process(&mut self, reply: &Reply) {
        let process_ended = os::process_ended(&self.stream);
        tokio::select! {
            biased;
            () = self.lend(reply) => {}
            () = process_ended, if cfg!(unix) => {}
        }
    }

    /// Sends the last reply, then waits until the program that borrowed the token has ended.
    pub async fn lend(&mut self, reply: &Reply) {
        // Some systems name the peer only while it is connected.
        let process_ended = os::process_ended(&self.stream);
        self.send(reply).await;
        self.closed().await;
        process_ended.await;
    }

    async fn deliver(&mut self, message: &[u8], is_last: bool) {
        let deliver = async {
            let written = self.stream.write_all(message).await.is_ok();
            // A write to a pipe is only queued, and would be lost if the keeper exited now.
            if cfg!(windows) && written && is_last {
                self.closed().await;
            }
        };
        if timeout(TIME_TO_READ, deliver).await.is_err() {
            tracing::debug!("a caller did not read its reply");
        }
    }

    async fn refuse(mut self, failure: Failure) {
        tracing::debug!(cause = failure.cause, "refused a caller");
        self.send(&Reply::Failed(failure)).await;
    }
}
