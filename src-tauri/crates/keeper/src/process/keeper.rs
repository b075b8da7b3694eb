//! Starts and stops the keeper, and is the handle to a running one.

use std::sync::{Arc, OnceLock, mpsc as handshake};

use roomkey_protocol::internal::{Answer, Code, Command, Failure, Reply, Snapshot};
use roomkey_socket::internal::Listener;
use tokio::sync::{mpsc, watch};

use super::browser;
use super::claim::{Claim, claim};
use super::housekeeping;
use super::options::{Options, StartError};
use super::serve::{Server, StopRequest};
use super::uninstalled;
use crate::commands::{self, Context, Source, removal, snapshot};
use crate::machine::{Machine, stopping};

#[derive(Clone)]
pub struct Keeper {
    context: Arc<Context>,
    runtime: tokio::runtime::Handle,
    snapshots: watch::Receiver<Arc<Snapshot>>,
    stopping: watch::Sender<bool>,
    stopped: Arc<OnceLock<()>>,
}

impl Keeper {
    /// Becomes the user's one keeper, on a thread of its own. A tray app takes over from an agent.
    pub fn start(options: Options) -> Result<Self, StartError> {
        let claim = claim(&options)?;
        let (started, start) = handshake::channel();
        let thread = std::thread::Builder::new()
            .name("keeper".into())
            .spawn(move || {
                let stopped = SetOnDrop(Arc::default());
                match tokio::runtime::Builder::new_current_thread()
                    .enable_all()
                    .build()
                {
                    Ok(runtime) => {
                        runtime.block_on(run(options, claim, stopped.0.clone(), started));
                        // A clipboard or name look-up that hangs must not keep the process alive.
                        runtime.shutdown_background();
                    }
                    Err(error) => drop(started.send(Err(cannot_start(error)))),
                }
            });
        thread.map_err(cannot_start)?;
        Ok(start.recv().map_err(cannot_start)??)
    }

    pub async fn command(&self, command: Command) -> Result<Answer, Failure> {
        let context = self.context.clone();
        let answer = self
            .runtime
            .spawn(async move { commands::run(&context, command, Source::App).await });
        answer.await.unwrap_or_else(|_| Err(stopping()))
    }

    pub(crate) fn runtime(&self) -> &tokio::runtime::Handle {
        &self.runtime
    }

    /// Follows every change, for a keeper that has a desktop.
    pub fn snapshots(&self) -> watch::Receiver<Arc<Snapshot>> {
        self.snapshots.clone()
    }

    /// Adds a condition to the snapshot, in place of any with the same code.
    pub fn report(&self, condition: Failure) {
        self.context
            .machine
            .set_condition(condition.code, Some(condition));
    }

    pub fn withdraw(&self, code: Code) {
        self.context.machine.set_condition(code, None);
    }

    /// Asks the keeper to stop. Sessions stay open on the server, for the next start.
    pub fn stop(&self) {
        self.stopping.send_replace(true);
    }

    /// Blocks until the keeper has stopped and saved, for whatever reason.
    pub fn wait(&self) {
        self.stopped.wait();
    }
}

/// Wakes waiters even if the keeper's thread panics.
struct SetOnDrop(Arc<OnceLock<()>>);

impl Drop for SetOnDrop {
    fn drop(&mut self) {
        self.0.get_or_init(|| ());
    }
}

fn cannot_start(error: impl std::fmt::Display) -> Failure {
    Failure::new(
        Code::Internal,
        format!("Roomkey could not start: {error}."),
        "Start it again.",
    )
}

async fn run(
    options: Options,
    claim: Claim,
    stopped: Arc<OnceLock<()>>,
    started: handshake::Sender<Result<Keeper, Failure>>,
) {
    let Claim {
        ownership,
        turn,
        inherited,
    } = claim;
    let listener = match Listener::bind(&options.home, &ownership) {
        Ok(listener) => listener,
        Err(failure) => return drop(started.send(Err(failure))),
    };
    drop(turn);
    let told_to_stop = stop_signal();
    let machine = Machine::new(&options.home, options.desktop, options.use_keyring);
    machine.vault.import(inherited);
    let context = Arc::new(Context::start(&options.home, machine));
    let (publisher, snapshots) = watch::channel(Arc::new(snapshot::take(&context)));
    let stopping = watch::Sender::new(false);
    let _ = started.send(Ok(Keeper {
        context: context.clone(),
        runtime: tokio::runtime::Handle::current(),
        snapshots,
        stopping: stopping.clone(),
        stopped,
    }));
    tracing::info!(
        version = roomkey_protocol::internal::VERSION,
        "the keeper has started"
    );

    let (stop_requests, mut asked_to_stop) = mpsc::unbounded_channel();
    let server = Server {
        context: context.clone(),
        stopping: stopping.clone(),
        stop_requests,
    };
    let for_browsers = context.clone();
    let serving = listener.serve(
        move |request, responder| drop(tokio::spawn(server.clone().serve(request, responder))),
        move |message, responder| {
            let context = for_browsers.clone();
            tokio::spawn(async move { browser::serve(&context, message, responder).await });
        },
    );
    let living = async {
        let mut watching = stopping.subscribe();
        tokio::select! {
            _ = watching.wait_for(|stopping| *stopping) => {}
            () = told_to_stop => {}
            () = uninstalled::wait() => {}
            () = snapshot::publish(&context, publisher) => {}
            () = context.machine.record.maintain() => {}
            _ = async { tokio::join!(removal::finish_removals(&context), housekeeping::run(&context)) } => {}
        }
        stopping.send_replace(true);
        context.profiles.lock().close();
        context.sessions.close_all().await;
        let _ = tokio::join!(
            context.machine.flush_keyring(),
            context.machine.record.save()
        );
    };
    tokio::select! {
        () = serving => {}
        () = living => {}
    }

    // Whoever hears that we have stopped must find the lock free.
    drop(ownership);
    tracing::info!("the keeper has stopped");
    while let Ok(StopRequest {
        mut responder,
        takes_over,
    }) = asked_to_stop.try_recv()
    {
        let reply = if takes_over {
            Reply::HandOver(context.machine.vault.export())
        } else {
            Reply::Answer(Answer::Done)
        };
        responder.send(&reply).await;
    }
}

/// Listens from the moment it is called, not from its first poll.
fn stop_signal() -> impl Future<Output = ()> {
    #[cfg(unix)]
    let signals = {
        use tokio::signal::unix::{SignalKind, signal};
        (
            signal(SignalKind::interrupt()),
            signal(SignalKind::terminate()),
        )
    };
    #[cfg(windows)]
    let signals = (
        tokio::signal::windows::ctrl_c(),
        tokio::signal::windows::ctrl_close(),
    );
    async {
        let (Ok(mut interrupt), Ok(mut terminate)) = signals else {
            return std::future::pending().await;
        };
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}
